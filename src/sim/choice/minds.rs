//! What people know and have chosen, as columns.

use crate::model::records::columns::*;
use crate::model::records::{NONE, Person};
use crate::world::World;
use crate::world::navigation::field_kind::FieldKind;

/// Those that a round of choices reads and writes.
pub(crate) const MINDS: [usize; 8] = [
    CHOSEN_FIELD.index,
    CHOSEN_EXIT.index,
    NEXT_BOTTLENECK.index,
    STREAM.index,
    CHANGES_OF_MIND.index,
    LEARNT_EXITS.index,
    SEARCH_STEP.index,
    SIGNED_EXIT.index,
];

/// Those that hold for one leg only.
pub(crate) const CHOICES: [Column<u32>; 4] = [CHOSEN_FIELD, CHOSEN_EXIT, NEXT_BOTTLENECK, STREAM];

/// For columns from a world whose fields and bottlenecks had other numbers. People keep to their exit.
pub(crate) fn carry_over(world: &World, people: &[Person], columns: &mut Columns) {
    for column in [CHOSEN_FIELD, NEXT_BOTTLENECK, STREAM] {
        columns.get_mut(column).fill(NONE);
    }
    columns.get_mut(SQUEEZING).fill(0);
    for person in people.iter().filter(|_| world.scenario.has_choice) {
        let (route, exit) = (
            &world.terrain.routes[person.route() as usize],
            columns.of(CHOSEN_EXIT, person.id) as usize,
        );
        let leads_there = |field: &usize| matches!(&world.field_kinds[*field], FieldKind::Exits(exits) if exits.contains(&exit));
        if route.field != NONE
            && let Some(field) =
                world.alternatives[world.field_number(route.field)].clone().find(leads_there)
        {
            columns.get_mut(CHOSEN_FIELD)[person.id as usize] = world.field_routes[field].field;
        }
    }
}
