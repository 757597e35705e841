//! The panels, the canvas and the dialogs, in egui.

pub(super) mod actions;
mod bars;
pub(super) mod browser;
pub(super) mod canvas;
pub(super) mod dialogs;
mod legend;
mod overlay;
mod panel;
mod plots;
pub(super) mod sliders;
pub(super) mod start;
pub(super) mod tools;

use std::time::Instant;

use egui::{Color32, FontId, Frame, Panel, TextStyle, Ui};

use self::actions::Action;
use self::canvas::Canvas;
use super::session::Session;
use crate::render::palette::Colour;

const ACCENT: Color32 = Color32::from_rgb(100, 185, 255);
const PANEL: Color32 = Color32::from_rgb(24, 28, 35);

fn colour([red, green, blue, _]: Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Such as `2:05.3`.
fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0).round() as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// For what lies over the plan.
fn card() -> Frame {
    Frame::new()
        .fill(PANEL.gamma_multiply(0.92))
        .corner_radius(6)
        .inner_margin(egui::Margin::symmetric(8, 5))
}

/// With enough contrast and size for a projector.
pub(super) fn style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, FontId::proportional(14.0));
        }
        style.text_styles.insert(TextStyle::Small, FontId::proportional(12.0));
        (style.spacing.button_padding, style.spacing.item_spacing) =
            (egui::vec2(8.0, 3.0), egui::vec2(6.0, 5.0));
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (PANEL, PANEL, colour(crate::render::palette::BACKGROUND));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) =
            (Color32::from_rgb(36, 92, 146), Color32::WHITE);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(220);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(46, 53, 65);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(58, 66, 80);
        visuals.weak_text_color = Some(Color32::from_gray(150));
    });
}

/// A session's whole window. What the user chooses goes into `chosen`.
pub(super) fn workspace(
    ui: &mut Ui,
    session: &mut Session,
    frame_time: f64,
    toast: &mut Option<(String, bool, Instant)>,
    chosen: &mut Vec<Action>,
) -> Canvas {
    if session.shows_panels {
        Panel::top("files").show(ui, |ui| bars::files(ui, session, chosen));
        Panel::left("controls")
            .resizable(false)
            .exact_size(330.0)
            .show(ui, |ui| panel::show(ui, session, frame_time, chosen));
        Panel::top("tools").show(ui, |ui| bars::tools(ui, session, chosen));
        if session.shows_plots {
            let height = (ui.available_height() * 0.24).clamp(110.0, 230.0);
            Panel::bottom("plots")
                .resizable(false)
                .exact_size(height)
                .show(ui, |ui| plots::show(ui, &session.report));
        }
    }
    let ground = Frame::new()
        .fill(colour(crate::render::palette::BACKGROUND))
        .inner_margin(egui::Margin::symmetric(10, 3));
    Panel::bottom("legend")
        .frame(ground)
        .show_separator_line(false)
        .show(ui, |ui| legend::show(ui, &session.report.scene));
    let canvas = egui::CentralPanel::no_frame().show(ui, |ui| canvas::show(ui, session)).inner;
    overlay::show(ui, session, canvas, toast, chosen);
    canvas
}
