//! All that changes the cost of a way during a run, but for the delays.

use serde::{Deserialize, Serialize};

/// What hazards do to routes.
#[derive(Default, PartialEq)]
pub(crate) struct HazardCosts {
    /// Nodes that burn, or soon will.
    pub barred: Vec<u32>,
    /// Nodes so near those that no route leads in. Whoever is pushed there finds a way out.
    pub margin: Vec<u32>,
    /// By node, the extra metres that a metre is worth. Empty for none.
    pub costs: Vec<f32>,
}

/// Someone who does not move, and has held another up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Obstruction {
    pub id: u32,
    pub surface: u32,
    pub position: [f32; 2],
    pub radius: f32,
    pub has_fallen: bool,
}

/// What the crowd does to routes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Diversions {
    /// By field, the bottlenecks that a detour avoids, in order. It may end before the last field.
    pub shut: Vec<Vec<u32>>,
    /// By id.
    pub obstructions: Vec<Obstruction>,
    /// The step at which either last changed.
    pub revised: Option<u32>,
}

impl Diversions {
    /// Takes the detours off offer that are different in `next`, and returns whether there are any.
    pub fn withdraw_changed(&mut self, next: &Self) -> bool {
        let detours = self.shut.iter_mut().enumerate();
        let changed =
            detours.filter(|(field, shut)| !shut.is_empty() && *shut != next.shut_in(*field));
        changed.fold(false, |_, (_, shut)| {
            shut.clear();
            true
        })
    }

    pub fn shut_in(&self, field: usize) -> &[u32] {
        self.shut.get(field).map_or(&[], Vec::as_slice)
    }
}

#[derive(Default)]
pub(crate) struct Conditions {
    pub gate_states: Vec<u32>,
    pub hazard_costs: HazardCosts,
    pub diversions: Diversions,
}

impl Conditions {
    /// With no hazard, and nobody in the way.
    pub fn clear(gate_states: &[u32]) -> Self {
        Self { gate_states: gate_states.to_vec(), ..Self::default() }
    }

    pub fn differs_only_in_detours(&self, other: &Self) -> bool {
        let Self { gate_states, hazard_costs, diversions } = other;
        let Diversions { obstructions, shut: _, revised: _ } = diversions;
        (&self.gate_states, &self.diversions.obstructions, &self.hazard_costs)
            == (gate_states, obstructions, hazard_costs)
    }
}
