//! When `auto` takes the CPU.
//!
//! Threads do not count, as they must not change a result. Nor do the people who are left, so that
//! a resumed run goes on where it began.

use std::fmt;

use crate::scenario::{Model, Scenario};

/// What is to be run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Work {
    Crowd {
        people: usize,
        model: Model,
    },
    /// Whatever its size.
    ForTheGpu,
    /// More of a study whose runs so far were made on the CPU.
    BegunOnTheCpu,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WhyCpu {
    NoHardware,
    NoneOpens,
    DrawnInSoftware,
    TooFew { people: usize, least: usize },
    BegunThere,
}

/// The smallest crowd that gains from a GPU: an estimate, which `docs/gpus.md` derives. A step's
/// dispatches and waits take some 0.25 ms however few people there are, and so do 1,000 on the CPU.
pub(crate) fn least_people(model: Model) -> usize {
    match model {
        Model::Steering | Model::FloorField => 1000,
        // Its markers cost the CPU several times as much for each person.
        Model::BioCrowds => 200,
    }
}

impl Work {
    pub fn of(scenario: &Scenario) -> Self {
        Self::Crowd { people: scenario.most_people(), model: scenario.model }
    }

    /// `None` if it goes to a hardware GPU.
    pub fn why_cpu(self, has_hardware: bool) -> Option<WhyCpu> {
        match self {
            _ if !has_hardware => Some(WhyCpu::NoHardware),
            Self::Crowd { people, model } => {
                let least = least_people(model);
                (people < least).then_some(WhyCpu::TooFew { people, least })
            }
            Self::ForTheGpu => None,
            Self::BegunOnTheCpu => Some(WhyCpu::BegunThere),
        }
    }
}

impl fmt::Display for WhyCpu {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoHardware => write!(f, "no hardware GPU found"),
            Self::NoneOpens => write!(f, "no hardware GPU could be opened"),
            Self::DrawnInSoftware => write!(f, "the adapter that draws is no hardware GPU"),
            Self::TooFew { people, least } => {
                write!(
                    f,
                    "a GPU is estimated to gain from {least} people, and this crowd has {people}"
                )
            }
            Self::BegunThere => write!(f, "the runs so far were made on the CPU"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::bundled;

    #[test]
    fn hardware_gets_a_crowd_from_the_least_size_of_its_model() {
        for (model, least) in [("steering", 1000), ("floor-field", 1000), ("biocrowds", 200)] {
            let work = |people: usize| {
                let settings =
                    [format!("model.kind={model}"), format!("crowd.visitors.count={people}")];
                let settings = settings.each_ref().map(String::as_str);
                Work::of(&Scenario::parse(bundled("room"), &settings).unwrap())
            };
            let people = least - 1;
            assert_eq!(work(people).why_cpu(true), Some(WhyCpu::TooFew { people, least }));
            assert_eq!(work(least).why_cpu(true), None);
            assert_eq!(work(least).why_cpu(false), Some(WhyCpu::NoHardware));
        }
    }

    #[test]
    fn a_crowd_that_is_given_by_its_density_counts_too() {
        let text = "floor = [{ rect = [0, 0, 30, 20] }]\nexit = [{ rect = [0, 0, 1, 1] }]\n\
                    crowd = [{ rect = [0, 0, 30, 20], density = 2 }]";
        assert_eq!(Work::of(&Scenario::parse(text, &[]).unwrap()).why_cpu(true), None);
    }

    #[test]
    fn a_study_stays_where_it_began_if_it_can() {
        assert_eq!(Work::BegunOnTheCpu.why_cpu(true), Some(WhyCpu::BegunThere));
        assert_eq!(Work::ForTheGpu.why_cpu(true), None);
        assert_eq!(Work::ForTheGpu.why_cpu(false), Some(WhyCpu::NoHardware));
    }
}
