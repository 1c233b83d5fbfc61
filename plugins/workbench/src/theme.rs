//! The look of the panels: their type, colours and scale.

use bevy_egui::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily, VariationCoords};
use bevy_egui::egui::{self, Color32, FontData, FontFamily, FontId, RichText, Stroke, TextStyle, vec2};
use clickwork_view::colors;

use crate::preferences::Choices;

/// The scales on offer.
pub(crate) const SCALES: [f32; 7] = [0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0];
/// The layout needs this many points. A window that would have fewer at the chosen scale is shown at a smaller one.
const LEAST_ROOM: egui::Vec2 = vec2(800.0, 480.0);
/// The weight of the type, between regular at 400 and medium at 500.
const WEIGHT: f32 = 470.0;

/// Follows the choice of theme and scale. `applied` is the theme that egui has.
pub(crate) fn follow(context: &egui::Context, choices: &Choices, applied: &mut Option<bool>) {
    if applied.is_none() {
        set_up(context);
    }
    if applied.replace(choices.is_dark) != Some(choices.is_dark) {
        colors::set_dark(choices.is_dark);
        context.set_theme(if choices.is_dark { egui::Theme::Dark } else { egui::Theme::Light });
        context.all_styles_mut(|style| paint(&mut style.visuals));
    }
    // A glyph reaches the screen a frame after it is first set, which would leave gaps in numbers as they change.
    for size in [10.5, 11.0, 11.5, 12.0, 12.5] {
        context.fonts_mut(|fonts| {
            fonts.layout_no_wrap("0123456789.-e".into(), FontId::proportional(size), Color32::WHITE)
        });
    }
    let room = context.viewport_rect().size() * context.zoom_factor() / LEAST_ROOM;
    let fitting =
        SCALES.into_iter().rfind(|own| *own <= choices.scale && (*own <= 1.0 || *own <= room.min_elem() + 0.005));
    context.set_zoom_factor(fitting.unwrap_or(SCALES[0]));
}

/// The next scale up (`way` 1) or down (−1) from that in use.
pub(crate) fn next_scale(context: &egui::Context, way: isize) -> f32 {
    let now = SCALES.iter().position(|own| *own >= context.zoom_factor()).unwrap_or(0);
    SCALES[now.saturating_add_signed(way).min(SCALES.len() - 1)]
}

fn set_up(context: &egui::Context) {
    let mut font = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
    font.tweak.coords = VariationCoords::new([(b"wght", WEIGHT)]);
    let family = InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Highest };
    context.add_font(FontInsert::new("Inter", font, vec![family]));
    context.options_mut(|options| {
        // On a slow display an ordinary click can span most of a second.
        options.input_options.max_click_duration = f64::INFINITY;
        options.zoom_with_keyboard = false;
    });
    context.all_styles_mut(|style| {
        for (kind, size) in
            [(TextStyle::Body, 12.5), (TextStyle::Button, 12.5), (TextStyle::Small, 11.0), (TextStyle::Heading, 16.0)]
        {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        style.spacing.item_spacing = vec2(6.0, 3.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        // A floating bar would cover the ends of the values beside it.
        style.spacing.scroll.floating_allocated_width = 7.0;
        style.spacing.slider_rail_height = 5.0;
        style.spacing.tooltip_width = 340.0;
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.35;
    });
}

fn paint(visuals: &mut egui::Visuals) {
    // The camera clears to the panels' colour, which a software renderer does far faster than painting them.
    (visuals.panel_fill, visuals.slider_trailing_fill) = (Color32::TRANSPARENT, true);
    (visuals.window_fill, visuals.extreme_bg_color) = (colors::panel(), colors::blank());
    (visuals.weak_text_color, visuals.warn_fg_color) = (Some(colors::faint()), colors::hand());
    visuals.window_stroke = Stroke::new(1.0, colors::rule());
    // A blinking cursor would keep the window from sleeping.
    visuals.text_cursor.blink = false;
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.5 };
    // A glyph first drawn at a new offset reaches the screen a frame late, which makes moving numbers flicker.
    visuals.text_options.subpixel_binning = false;
    (visuals.selection.bg_fill, visuals.selection.stroke.color) = (colors::chosen(), colors::ink());
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, colors::rule());
    widgets.noninteractive.fg_stroke.color = colors::ink();
    for (own, shading) in [
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.08),
        (&mut widgets.open, 0.08),
        (&mut widgets.active, 0.16),
    ] {
        own.weak_bg_fill = colors::control().lerp_to_gamma(colors::ink(), shading);
        own.bg_fill = colors::control().lerp_to_gamma(colors::ink(), shading + 0.05);
        (own.fg_stroke.color, own.corner_radius) = (colors::ink(), 4.into());
    }
}

/// A section's title, with anything else that belongs on its line to the right.
pub(crate) fn heading(ui: &mut egui::Ui, title: &str, beside: impl FnOnce(&mut egui::Ui)) {
    ui.add_space(7.0);
    row(ui, RichText::new(title.to_uppercase()).size(10.5).extra_letter_spacing(0.7).color(colors::faint()), beside);
}

/// A line with a name on the left, cut short if it must be, and whatever `right` adds from the other end.
pub(crate) fn row(
    ui: &mut egui::Ui,
    name: impl Into<egui::WidgetText>,
    right: impl FnOnce(&mut egui::Ui),
) -> egui::Response {
    egui::Sides::new().shrink_left().truncate().show(ui, |ui| ui.label(name), right).0
}

pub(crate) fn scrolling(ui: &mut egui::Ui, content: impl FnOnce(&mut egui::Ui)) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, content);
}

/// A number and its unit, with a space between unless the unit is a sign.
pub(crate) fn with_unit(number: impl std::fmt::Display, unit: &str) -> String {
    format!("{number}{}{unit}", if unit.starts_with(char::is_alphabetic) { " " } else { "" })
}
