//! Takes an assessment's readings from a run, and from the same run under the other profile.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::facilities::tidy;
use super::fire::{FireResult, NEGLIGIBLE_DOSE};
use super::maps::Maps;
use crate::error::{Error, Result};
use crate::fds::Quantity;
use crate::scenario::{Limit, Model, Profile, Scenario};
use crate::sim::clock::simulation::Simulation;
use crate::sim::clock::status::Status;
use crate::sim::readings::{Measure, Reading, Readings};
use crate::world::{Aset, World, counts_toward, listed, needs};

fn other_than(profile: Profile) -> Profile {
    if profile == Profile::Design { Profile::Measured } else { Profile::Design }
}

impl Simulation {
    fn has_ended(&self) -> bool {
        !matches!(self.status, Status::Running | Status::Interrupted)
    }

    fn not_run(&self, why: impl Into<String>) -> Readings {
        let profile = other_than(self.world.scenario.profile).name().to_owned();
        Readings { profile, by_measure: BTreeMap::new(), why_not_run: Some(why.into()) }
    }

    /// The same run under the other profile, if an assessment still needs it. Its end goes to `take_other_profile`.
    pub(crate) fn start_other_profile(&mut self) -> Result<Option<Self>> {
        let own = &self.world.scenario;
        if own.targets.is_none()
            || own.model != Model::Steering
            || self.other_profile.is_some()
            || !self.has_ended()
        {
            return Ok(None);
        }
        if !self.history.edits.is_empty() {
            self.other_profile =
                Some(self.not_run("an edited run cannot be repeated under the other profile"));
            return Ok(None);
        }
        // From the text that the results hold, so that it repeats both runs.
        let setting = format!("model.profile={}", other_than(own.profile).name());
        match Scenario::parse(own.to_toml(), &[&setting]).and_then(|other| World::compile(&other)) {
            Ok(mut world) => {
                world.asets = Arc::clone(&self.world.asets);
                Self::on(Arc::new(world), self.gpu.as_ref(), self.workers.count()).map(Some)
            }
            Err(Error::Input(problems)) => {
                self.other_profile =
                    Some(self.not_run(format!("it cannot be run: {}", problems.headline())));
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }

    /// Makes the second run that `[assessment]` needs once this one has ended, under a `watch` as in
    /// [`run_with`](Self::run_with). If that stops it, or without this call, the results make it unwatched.
    pub fn run_other_profile(&mut self, watch: impl FnMut(&Self) -> ControlFlow<()>) -> Result<()> {
        let Some(mut other) = self.start_other_profile()? else { return Ok(()) };
        if other.run_with(watch)? == Status::Running {
            Ok(())
        } else {
            self.take_other_profile(other)
        }
    }

    pub(crate) fn take_other_profile(&mut self, mut other: Self) -> Result<()> {
        other.readings().map(|readings| self.other_profile = Some(readings))
    }

    /// Its own, and then the other's. That is run now, if it is due and has not been.
    pub(crate) fn readings_of_both(&mut self) -> Result<Vec<Readings>> {
        if self.world.scenario.targets.is_none() {
            return Ok(Vec::new());
        }
        self.run_other_profile(|_| ControlFlow::Continue(()))?;
        let other = self
            .other_profile
            .clone()
            .unwrap_or_else(|| self.not_run("it is run once this run has ended"));
        let other = (self.world.scenario.model == Model::Steering).then_some(other);
        Ok([self.readings()?].into_iter().chain(other).collect())
    }

    fn readings(&mut self) -> Result<Readings> {
        let (maps, columns) =
            (Maps::new(self)?, self.backend.columns(|column| column.per.is_person)?);
        let unfinished =
            (self.status != Status::Evacuated).then(|| "not everyone got out".to_owned());
        let no_maps = maps.map_cells.is_empty().then(|| "the run kept no maps".to_owned());
        let highest = |value: &dyn Fn(usize) -> f32| Reading {
            value: maps
                .on_the_way()
                .map(|(index, _)| value(index))
                .reduce(f32::max)
                .map(|it| (f64::from(it) * 100.0).round() / 100.0),
            is_endless: false,
            gap: no_maps.clone(),
        };
        let mut by_measure = BTreeMap::from([
            (Measure::EvacuationTime, self.time_reading()),
            (Measure::Density, highest(&|index| maps.map_cells[index].peak)),
            (Measure::CongestedTime, highest(&|index| maps.congested_time(index))),
        ]);
        if let Some(fire) = self.fire_result(&columns, &maps) {
            let margin = fire.least_margin.map(|place| place.time);
            let gap = no_maps.or_else(|| self.gap_in_asets(&fire, &maps));
            by_measure
                .insert(Measure::AsetMargin, Reading { value: margin, is_endless: false, gap });
            for (measure, limit, value) in [
                (Measure::Fed, Limit::ToxicDose, fire.fed),
                (Measure::HeatDose, Limit::HeatDose, fire.heat_dose),
            ] {
                let beyond = (fire.people_unevaluated > 0).then(|| {
                    format!(
                        "{} people were where, or when, the fire was not computed",
                        fire.people_unevaluated
                    )
                });
                by_measure.insert(
                    measure,
                    Reading {
                        value,
                        is_endless: false,
                        gap: self.lacking(&[limit], &maps).or(beyond),
                    },
                );
            }
        }
        by_measure
            .values_mut()
            .for_each(|reading| reading.gap = reading.gap.take().or(unfinished.clone()));
        Ok(Readings {
            profile: self.world.scenario.profile.name().to_owned(),
            by_measure,
            why_not_run: None,
        })
    }

    fn time_reading(&self) -> Reading {
        let (inside, so_far) = (
            self.expected() - self.tally.evacuated,
            tidy(self.time() - self.operations.alarm.unwrap_or(0.0)),
        );
        let is_endless = self.status == Status::Stalled || self.tally.fallen > 0;
        let awaits_alarm = self.world.scenario.has_alarm() && self.operations.alarm.is_none();
        let (value, gap) = match self.status {
            Status::Evacuated => (Some(so_far), None),
            _ if is_endless => (None, Some(format!("{inside} people did not get out"))),
            _ if awaits_alarm => (None, Some("the run ended before the alarm".to_owned())),
            _ => {
                (Some(so_far), Some(format!("{inside} people were not yet out when the run ended")))
            }
        };
        Reading { value, is_endless, gap }
    }

    /// What some limits need, and the fire or the run has not.
    fn lacking(&self, limits: &[Limit], maps: &Maps) -> Option<String> {
        let sampling = &self.world.fds_fire.as_ref()?.sampling;
        let named = |is_named: &dyn Fn(Quantity, Limit) -> bool| {
            let all = Quantity::all().filter(|&it| limits.iter().any(|&limit| is_named(it, limit)));
            let names = Vec::from_iter(all.map(Quantity::name));
            (!names.is_empty()).then(|| listed(&names))
        };
        let unsliced = named(&|it, limit| needs(limit).contains(&it) && !sampling.has(it));
        let lost = named(&|it, limit| counts_toward(it, limit) && sampling.lost.contains(&it));
        let has_dose =
            limits.iter().any(|limit| matches!(limit, Limit::ToxicDose | Limit::HeatDose));
        let is_late = has_dose && self.earlier_dose(maps) >= NEGLIGIBLE_DOSE;
        (unsliced.map(|names| format!("there is no slice of {names}")))
            .or(lost.map(|names| format!("files of {names} are missing")))
            .or(is_late.then(|| "the dose before the run starts is not counted".to_owned()))
    }

    fn gap_in_asets(&self, fire: &FireResult, maps: &Maps) -> Option<String> {
        let scenario = &self.world.scenario;
        let limits = Vec::from_iter(scenario.tenability.limits.iter().map(|(limit, _)| *limit));
        let occupied = maps
            .floor()
            .filter_map(|(index, map_cell)| Some((maps.asets[index], map_cell, maps.rset(index)?)));
        let uncovered: f32 =
            occupied.clone().filter(|(aset, ..)| aset.is_partial).map(|(_, it, _)| it.area).sum();
        // Once one slice has ended, it might have passed a limit at any time.
        let is_open =
            |aset: &Aset| aset.passed.is_none_or(|(time, _)| f64::from(time) > fire.computed_until);
        let still_tenable =
            occupied.filter(|(aset, ..)| is_open(aset)).map(|(.., time)| f64::from(time));
        let needed = still_tenable
            .reduce(f64::max)
            .zip(scenario.targets.as_ref())
            .map(|(time, it)| time + it.safety_margin);
        let starts_late = self.world.fds_fire.as_ref().is_some_and(|fire| fire.times[0] > 0.0);
        (self.lacking(&limits, maps))
            .or((uncovered > 0.0).then(|| {
                format!("the fire does not cover {:.0} m² that people used", uncovered.ceil())
            }))
            .or(starts_late.then(|| "the run starts before the fire's first frame".to_owned()))
            .or(needed.filter(|time| *time > fire.computed_until).map(|time| {
                format!(
                    "the fire was computed until {:.0} s, and is needed until {time:.0} s",
                    fire.computed_until
                )
            }))
    }
}
