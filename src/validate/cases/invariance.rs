//! What is no part of the crowd must not change its evacuation time.

use super::doors::door;
use crate::error::Result;
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::Ours;
use crate::validate::rig::{Rig, evacuation_time};

const CHANGES: [(&str, &str); 6] = [
    ("half the time step", "run.dt=0.05"),
    ("a quarter of it", "run.dt=0.025"),
    ("steering in every step", "model.coasting_time=0"),
    ("turned by 30 degrees", "plan.turn=30"),
    ("turned by 45 degrees", "plan.turn=45"),
    ("moved to (395000, 5268000)", "plan.shift=[395000, 5268000]"),
];

pub(super) fn all(rig: &Rig, found: &mut Findings) -> Result<()> {
    let plans = [
        ("0.5 m door", "door", door(0.5, 60)),
        ("1 m door", "door", door(1.0, 100)),
        ("2.4 m door", "door", door(2.4, 350)),
        ("room", "room", Vec::new()),
        ("three storeys", "three-storeys", Vec::new()),
    ];
    for (label, scenario, settings) in plans {
        let usual = rig.mean(scenario, &settings, evacuation_time)?;
        for (change, setting) in CHANGES {
            let time = rig.mean(
                scenario,
                &[&settings[..], &[setting.to_owned()]].concat(),
                evacuation_time,
            )?;
            found.near(
                Ours,
                &format!("{label}, {change}: change, %"),
                100.0 * (time / usual - 1.0),
                0.0,
                5.0,
            );
        }
    }
    Ok(())
}
