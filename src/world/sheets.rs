//! The height, slope and place on the page of each sheet.

use glam::{DVec2, Vec2};

use super::layout::Sheet;
use super::plan::Plan;
use crate::scenario::Scenario;

/// The whole storeys that have a picture, from the lowest up.
pub(super) fn storeys(scenario: &Scenario, plan: &Plan) -> Vec<i32> {
    let mut storeys: Vec<i32> =
        (0..plan.surfaces.len()).map(|sheet| storey(scenario, plan, sheet)).collect();
    storeys.sort_unstable();
    storeys.dedup();
    storeys
}

/// Landings and flights are drawn with the storey that they lead down from.
fn storey(scenario: &Scenario, plan: &Plan, sheet: usize) -> i32 {
    let surface = &plan.surfaces[sheet];
    surface.flight.map_or(surface.level, |flight| scenario.flights[flight].upper).number().ceil()
        as i32
}

pub(super) fn describe(scenario: &Scenario, plan: &Plan, sheets: &mut [Sheet]) {
    let storeys = storeys(scenario, plan);
    let (min, max) = plan.bounds();
    let pitch = (max - min) + Vec2::splat(0.12 * (max - min).max_element());
    // As many columns as make the whole about as wide as a screen.
    let columns = (storeys.len() as f32 * 1.6 * pitch.y / pitch.x).sqrt().round().max(1.0) as usize;
    for (index, (sheet, surface)) in sheets.iter_mut().zip(&plan.surfaces).enumerate() {
        let panel = storeys.partition_point(|&below| below < storey(scenario, plan, index));
        sheet.panel = panel as u32;
        sheet.panel_offset = Vec2::new((panel % columns) as f32, (panel / columns) as f32) * pitch;
        sheet.base_height = scenario.elevation(surface.level) as f32;
        let Some(flight) = surface.flight.map(|index| &scenario.flights[index]) else { continue };
        let corners = plan.points(&flight.corners);
        let foot = corners[0].midpoint(corners[1]);
        let uphill: DVec2 = (corners[1] - corners[0]).perp().normalize();
        let run = (corners[2].midpoint(corners[3]) - foot).dot(uphill);
        let slope =
            uphill * (scenario.elevation(flight.upper) - scenario.elevation(surface.level)) / run;
        sheet.slope = slope.as_vec2();
        sheet.base_height -= slope.dot(foot) as f32;
        sheet.is_stair = flight.is_stair.into();
        [sheet.up_factor, sheet.down_factor] = flight.speed_factors.map(|factor| factor as f32);
    }
}

/// Metres of level walking that a metre of plan is worth when choosing a route.
pub(super) fn ground_cost(scenario: &Scenario, sheet: &Sheet) -> f32 {
    let along_slope = (1.0 + sheet.slope.length_squared()).sqrt();
    along_slope * if sheet.is_stair == 1 { scenario.stair_cost as f32 } else { 1.0 }
}
