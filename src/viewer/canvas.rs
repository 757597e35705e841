//! The part of the window that shows the plan: mouse, keys and the labels on top.

use egui::{Align2, Color32, FontId, Key, Pos2, Rect, Ui};
use glam::Vec2;

use super::panel::TIME_SCALES;
use super::runner::Command;
use super::session::Session;
use crate::render::Camera;

/// Where and how the plan is to be drawn in this frame.
#[derive(Clone, Copy)]
pub(super) struct Canvas {
    /// In points.
    pub area: Rect,
    pub camera: Camera,
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) -> Canvas {
    let (area, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::drag());
    let pixels = |points: egui::Vec2| Vec2::new(points.x, points.y) * ui.pixels_per_point();
    if !ui.egui_wants_keyboard_input() {
        keys(ui, session);
    }
    let (min, max) = session.look.bounds(&session.world);
    let before =
        session.camera.unwrap_or(Camera::framing(min, max, pixels(area.size()).max(Vec2::ONE)));
    let mut camera = before;
    if response.dragged() {
        camera.pan(pixels(response.drag_delta()));
    }
    let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 200.0).exp());
    if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
        camera.zoom(zoom, pixels(pointer - area.center()));
    }
    if camera != before {
        session.camera = Some(camera);
    }
    let canvas = Canvas { area, camera };
    label_storeys(ui, session, canvas);
    scale_bar(ui, canvas);
    canvas
}

fn keys(ui: &Ui, session: &mut Session) {
    let pressed = |key| ui.input(|input| input.key_pressed(key) && !input.modifiers.command);
    let controls = &mut session.controls;
    controls.is_paused ^= pressed(Key::Space);
    let presses =
        |key| if pressed(key) { ui.input(|input| input.num_presses(key)) as i32 } else { 0 };
    let doublings = presses(Key::Plus) + presses(Key::Equals) - presses(Key::Minus);
    controls.time_scale = (controls.time_scale * 2f64.powi(doublings))
        .clamp(*TIME_SCALES.start(), *TIME_SCALES.end());
    if pressed(Key::S) {
        session.step();
    }
    if pressed(Key::R) {
        session.runner.send(Command::Reset);
    }
    if pressed(Key::F) {
        session.camera = None;
    }
}

fn label_storeys(ui: &Ui, session: &Session, canvas: Canvas) {
    if session.storeys.len() < 2 {
        return;
    }
    let (min, max) = session.world.plan.bounds();
    for (panel, storey) in (0..).zip(&session.storeys) {
        let sheet = session.world.terrain.sheets.iter().find(|sheet| sheet.panel == panel);
        let Some(offset) = sheet.and_then(|sheet| session.look.offset_of(sheet)) else { continue };
        let at = canvas.camera.pixel_of(Vec2::new(min.x, max.y) + offset) / ui.pixels_per_point();
        let position = canvas.area.center() + egui::vec2(at.x, at.y - 2.0);
        ui.painter_at(canvas.area).text(
            position,
            Align2::LEFT_BOTTOM,
            format!("Level {storey}"),
            FontId::proportional(12.0),
            Color32::LIGHT_GRAY,
        );
    }
}

fn scale_bar(ui: &Ui, canvas: Canvas) {
    const LONGEST: f32 = 160.0;
    let points_a_metre = canvas.camera.pixels_a_metre / ui.pixels_per_point();
    let decade = 10f32.powf((LONGEST / points_a_metre).log10().floor());
    let metres = [5.0, 2.0, 1.0]
        .map(|digit| digit * decade)
        .into_iter()
        .find(|metres| metres * points_a_metre <= LONGEST)
        .unwrap_or(decade);
    let end = canvas.area.right_bottom() - egui::vec2(16.0, 14.0);
    let start = Pos2::new(end.x - metres * points_a_metre, end.y);
    let painter = ui.painter_at(canvas.area);
    painter.line_segment([start, end], (2.0, Color32::LIGHT_GRAY));
    let text = format!("{} m", (metres * 100.0).round() / 100.0);
    painter.text(
        end - egui::vec2(0.0, 4.0),
        Align2::RIGHT_BOTTOM,
        text,
        FontId::proportional(12.0),
        Color32::LIGHT_GRAY,
    );
}
