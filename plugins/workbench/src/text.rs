//! The pane that shows the model's text, and takes typing.

use bevy_egui::egui::text::{CCursor, LayoutJob, TextFormat};
use bevy_egui::egui::{self, Color32, FontId};
use clickwork_document::Faults;
use clickwork_editor::Board;
use clickwork_view::colors;

use crate::landmarks;

/// A pause of this many seconds in the typing ends a step of undo.
const PAUSE: f64 = 1.0;

#[derive(Default)]
pub(crate) struct Pane {
    /// When a key was last typed in it.
    typed_at: Option<f64>,
    /// The line that it last scrolled to.
    shown_line: Option<usize>,
}

impl Pane {
    pub fn is_typing(&self, now: f64) -> bool {
        self.typed_at.is_some_and(|then| now - then < PAUSE)
    }
}

pub(crate) fn draw(ui: &mut egui::Ui, board: &mut Board, faults: &Faults, pane: &mut Pane) {
    let (scene, mut text) = (&board.scene, board.source().text().to_owned());
    let entries = board.editor.selection.iter().take(50).filter_map(|id| scene.entry(scene.find(id)?));
    let selected: Vec<usize> = entries
        .filter(|_| scene.document.draft().is_none())
        .map(|entry| scene.document.source().line(entry.span))
        .collect();
    let faulty: Vec<usize> = faults.reports().iter().filter_map(|report| report.line).collect();
    let mut layouter = |ui: &egui::Ui, text: &dyn egui::TextBuffer, width: f32| {
        let mut job = highlighted(text.as_str(), &selected, &faulty);
        job.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    ui.painter().rect_filled(ui.available_rect_before_wrap().expand(7.0), 0.0, colors::blank());
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let edit =
            egui::TextEdit::multiline(&mut text).id(egui::Id::new("model text")).code_editor().frame(egui::Frame::NONE);
        let output = edit.min_size(ui.available_size()).desired_width(f32::INFINITY).layouter(&mut layouter).show(ui);
        landmarks::mark(ui, "text", ui.clip_rect());
        let wanted = selected.last().copied();
        if let Some(line) =
            wanted.filter(|_| std::mem::replace(&mut pane.shown_line, wanted) != wanted && !output.response.has_focus())
        {
            let start: usize = text.split_inclusive('\n').take(line - 1).map(|line| line.chars().count()).sum();
            ui.scroll_to_rect(
                output.galley.pos_from_cursor(CCursor::new(start)).translate(output.galley_pos.to_vec2()).expand(30.0),
                None,
            );
        }
        if output.response.changed() {
            pane.typed_at = Some(ui.input(|input| input.time));
            board.retype(board.source().with_text(text.clone()));
        }
    });
}

/// Colours headings, strings and comments, and shades the lines that are selected or at fault.
fn highlighted(text: &str, selected: &[usize], faulty: &[usize]) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        let shades = [
            (faulty, colors::fail().lerp_to_gamma(colors::blank(), 0.84)),
            (selected, colors::selected().lerp_to_gamma(colors::blank(), 0.6)),
        ];
        let background =
            shades.iter().find(|(lines, _)| lines.contains(&number)).map_or(Color32::TRANSPARENT, |(_, shade)| *shade);
        let mut rest = line;
        while let Some(first) = rest.chars().next() {
            let (length, color) = match first {
                '#' => (rest.len(), colors::faint()),
                '"' | '\'' => (rest[1..].find(first).map_or(rest.len(), |end| end + 2), colors::trace()),
                _ => (
                    rest.find(['#', '"', '\'']).unwrap_or(rest.len()),
                    if line.starts_with('[') { colors::reaction() } else { colors::ink() },
                ),
            };
            job.append(
                &rest[..length],
                0.0,
                TextFormat { background, ..TextFormat::simple(FontId::monospace(12.0), color) },
            );
            rest = &rest[length..];
        }
    }
    job
}
