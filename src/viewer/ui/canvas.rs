//! The part of the window that shows the plan: its camera, and the way between plan and screen.

use egui::{PointerButton, Pos2, Rect, Ui};
use geo::Coord;
use glam::Vec2;

use crate::render::Camera;
use crate::scenario::Level;
use crate::viewer::session::Session;

/// Points left free around a plan that is fitted, for the names of its exits.
const MARGIN: f32 = 26.0;

/// Where and how the plan is to be drawn in this frame.
#[derive(Clone, Copy)]
pub(crate) struct Canvas {
    /// In points.
    pub area: Rect,
    pub camera: Camera,
    pixels_a_point: f32,
}

/// A place on the plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub panel: u32,
    pub level: Level,
    pub at: Coord,
}

impl Canvas {
    pub fn points_a_metre(&self) -> f32 {
        self.camera.pixels_a_metre / self.pixels_a_point
    }

    fn pixels(&self, points: egui::Vec2) -> Vec2 {
        Vec2::new(points.x, points.y) * self.pixels_a_point
    }

    /// Of a local position; `None` if its sheet is not shown.
    pub fn point_of(&self, session: &Session, sheet: u32, position: Vec2) -> Option<Pos2> {
        let offset = session.look.offset_of(session.world().terrain.sheets.get(sheet as usize)?)?;
        let point = self.camera.pixel_of(position + offset) / self.pixels_a_point;
        Some(self.area.center() + egui::vec2(point.x, point.y))
    }

    /// Of a place in the scenario's coordinates.
    pub fn point_on(&self, session: &Session, level: Level, at: Coord) -> Option<Pos2> {
        let plan = &session.world().plan;
        self.point_of(session, plan.sheet_of(level)? as u32, plan.to_local(at))
    }

    /// On `level` if one is given, and else on the storey whose picture is nearest.
    pub fn spot_at(&self, session: &Session, point: Pos2, level: Option<Level>) -> Option<Spot> {
        let (world, position) =
            (session.world(), self.camera.position_at(self.pixels(point - self.area.center())));
        let (min, max) = world.plan.bounds();
        let floors =
            world.plan.surfaces.iter().zip(&world.terrain.sheets).filter(|(surface, _)| {
                surface.flight.is_none() && level.is_none_or(|level| level == surface.level)
            });
        let shown = floors.filter_map(|(surface, sheet)| {
            Some((surface, sheet.panel, position - session.look.offset_of(sheet)?))
        });
        // A landing is taken only where it is under the pointer.
        let remoteness = |(surface, _, local): &(&crate::world::plan::Surface, u32, Vec2)| {
            let is_off = !surface.scanline.contains(local.as_dvec2());
            local.distance(local.clamp(min, max))
                + f32::from(is_off)
                    * if surface.level.number().fract() == 0.0 { 1e-3 } else { 2e-3 }
        };
        let (surface, panel, local) =
            shown.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))?;
        Some(Spot { panel, level: surface.level, at: world.plan.to_scenario(local) })
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) -> Canvas {
    let (area, response) =
        ui.allocate_exact_size(ui.available_size(), egui::Sense::click_and_drag());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The plan"));
    let (min, max) = session.look.bounds(session.world());
    let pixels_a_point = ui.pixels_per_point();
    let room =
        (Vec2::new(area.width(), area.height()) - 2.0 * MARGIN).max(Vec2::ONE) * pixels_a_point;
    let before = session.camera.unwrap_or(Camera::framing(min, max, room));
    let mut canvas = Canvas { area, camera: before, pixels_a_point };

    let is_tool_idle = super::tools::handle(ui, &response, session, canvas);
    if response.dragged() && (is_tool_idle || !response.dragged_by(PointerButton::Primary)) {
        canvas.camera.pan(canvas.pixels(response.drag_delta()));
    }
    let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 200.0).exp());
    if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
        canvas.camera.zoom(zoom, canvas.pixels(pointer - area.center()));
    }
    if let Some(person) = session.report.followed.as_ref().map(|followed| followed.person) {
        let sheet = session.report.scene.world.terrain.sheets[person.sheet() as usize];
        session.look.panel = session.look.panel.map(|_| sheet.panel);
        // The camera moves only once they near the edge, so that the plan holds still to be looked at.
        let (position, leeway) = (
            person.position + session.look.offset_of(&sheet).unwrap_or_default(),
            room * 0.35 / canvas.camera.pixels_a_metre,
        );
        canvas.camera.centre = canvas.camera.centre.clamp(position - leeway, position + leeway);
    }
    if canvas.camera != before {
        session.camera = Some(canvas.camera);
    }
    canvas
}
