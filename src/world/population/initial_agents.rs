//! Everyone of a run as they started, and how a changed plan takes them over.
//!
//! People are drawn crowd by crowd, and numbered as they are drawn. That number follows them through
//! edits. Their ids are the same numbers, closed up where someone is `absent`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::records::{Inlet, Person};
use crate::scenario::Control;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct InitialAgents {
    /// By crowd.
    pub sizes: Vec<u32>,
    /// As in `World`.
    #[serde(skip)]
    pub present: Arc<Vec<Person>>,
    #[serde(skip)]
    pub queued: Vec<Person>,
    #[serde(skip)]
    pub inlets: Vec<Inlet>,
}

/// A run that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Earlier<'a> {
    pub initial_agents: &'a InitialAgents,
    pub step: u32,
    pub control: &'a Control,
}

impl InitialAgents {
    /// Gives each person what `change` makes of them, and drops those for whom it has nothing.
    pub fn filter_map(&self, change: impl Fn(&Person) -> Option<Person>) -> Self {
        let mut queued = Vec::new();
        let mut requeue = |inlet: &Inlet| {
            let first = queued.len() as u32;
            queued.extend(
                self.queued[inlet.first as usize..inlet.end as usize].iter().filter_map(&change),
            );
            Inlet { first, end: queued.len() as u32, ..*inlet }
        };
        let inlets = self.inlets.iter().map(&mut requeue).collect();
        Self {
            sizes: self.sizes.clone(),
            present: Arc::new(self.present.iter().filter_map(&change).collect()),
            queued,
            inlets,
        }
    }

    /// By number.
    pub fn everyone(&self) -> Vec<Person> {
        let mut everyone = [&self.present[..], &self.queued].concat();
        everyone.sort_unstable_by_key(|person| person.id);
        everyone
    }
}
