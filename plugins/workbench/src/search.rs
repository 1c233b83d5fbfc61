//! A search of every command, tool, export, part and model, by a few letters of its name.

use bevy_egui::egui::{self, Key, Modifiers, RichText, vec2};
use clickwork_editor::{Mode, Tool};
use clickwork_exchange::Format;
use clickwork_view::colors;
use clickwork_view3d::Viewpoint;

use crate::desk::Desk;
use crate::files::{Departure, Purpose};
use crate::icons::{self, Icon};
use crate::{commands, keys, landmarks};

const MOST_SHOWN: usize = 11;
/// A word is taken for a slip of another if their Jaro–Winkler similarity is over this.
const ALIKE: f64 = 0.87;

#[derive(Default)]
pub(crate) struct Search {
    typed: String,
    lit: usize,
}

struct Entry {
    name: String,
    detail: String,
    keys: String,
    icon: Icon,
    /// The modes in which it can be done. In another, the first of them is gone to.
    modes: &'static [Mode],
    /// Whether it acts on how things stand in its mode, so that from another it only goes there.
    needs_a_look: bool,
    act: Box<dyn FnOnce(&mut Desk, &egui::Context)>,
}

impl Entry {
    fn new(name: impl Into<String>, icon: Icon, act: impl FnOnce(&mut Desk, &egui::Context) + 'static) -> Self {
        Self {
            name: name.into(),
            detail: String::new(),
            keys: String::new(),
            icon,
            modes: &[],
            needs_a_look: false,
            act: Box::new(act),
        }
    }

    fn is_at_hand(&self, mode: Mode) -> bool {
        self.modes.is_empty() || self.modes.contains(&mode)
    }
}

fn entries(desk: &Desk) -> Vec<Entry> {
    let commands = commands::ALL.iter().filter(|own| own.name != commands::SEARCH.name);
    let mut all: Vec<Entry> = commands
        .map(|own| Entry {
            keys: own.keys().into(),
            modes: own.modes,
            needs_a_look: true,
            ..Entry::new(own.name, &[], own.act)
        })
        .collect();
    all.extend(Tool::all().map(|tool| Entry {
        detail: tool.hints()[0].into(),
        keys: tool.key().into_iter().collect(),
        modes: &[Mode::Draw],
        ..Entry::new(tool.name(), icons::of_tool(tool), move |desk, _| desk.board.editor.choose(tool))
    }));
    all.extend(Format::ALL.map(|(format, _, name)| {
        Entry::new(format!("Export {name}"), &[], move |desk, _| desk.choose_file(Purpose::Export(format)))
    }));
    all.extend(Viewpoint::ALL.map(|own| Entry {
        modes: &[Mode::Test, Mode::Solids],
        ..Entry::new(format!("{} view", own.name), icons::CAMERA, move |desk, _| desk.space.look_from(own))
    }));
    all.extend(crate::studies::TABS.map(|(tab, name, detail)| Entry {
        detail: detail.into(),
        modes: &[Mode::Test],
        ..Entry::new(name, icons::STUDY, move |desk, _| {
            (desk.preferences.choices.is_study_open, desk.panels.studies.tab) = (true, tab)
        })
    }));
    let bodies = desk.board.scene.mechanism().into_iter().flat_map(|own| own.drawn_bodies().skip(1));
    all.extend(bodies.filter(|(index, body)| body.part == *index).map(|(_, body)| {
        let name = body.name.clone();
        let select = move |desk: &mut Desk, _: &egui::Context| {
            crate::parts::select(&mut desk.board, &mut desk.planes.selection, name, false)
        };
        Entry { detail: "Select this part".into(), ..Entry::new(&*body.name, icons::POINTER, select) }
    }));
    all.extend(desk.preferences.choices.recent.iter().cloned().map(|path| Entry {
        detail: "Open this recent file".into(),
        ..Entry::new(
            path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            icons::FOLDER,
            move |desk, _| desk.take_files(vec![path]),
        )
    }));
    all.extend(desk.library.shelf.iter().cloned().map(|(model, detail)| Entry {
        detail,
        ..Entry::new(format!("Open {}", model.name()), icons::GALLERY, move |desk, _| {
            desk.depart(Departure::Open(model))
        })
    }));
    all
}

/// How far some typed words are from a name and its detail, the nearer the less; nothing if one of them is in neither.
pub(crate) fn distance(typed: &str, name: &str, detail: &str) -> Option<u32> {
    let [typed, name, detail] = [typed.trim(), name, detail].map(str::to_lowercase);
    let any_word = |text: &str, is_it: &dyn Fn(&str) -> bool| text.split(|own: char| !own.is_alphanumeric()).any(is_it);
    let of_word = |word: &str| {
        let tests = [
            name.starts_with(word),
            any_word(&name, &|own| own.starts_with(word)),
            name.contains(word),
            any_word(&detail, &|own| own.starts_with(word)),
            any_word(&name, &|own| strsim::jaro_winkler(own, word) > ALIKE),
        ];
        tests.iter().position(|own| *own).map(|place| 1 + place as u32)
    };
    if name == typed { Some(0) } else { typed.split_whitespace().map(of_word).sum() }
}

pub(crate) fn draw(context: &egui::Context, desk: &mut Desk) {
    let Some(mut search) = desk.panels.search.take() else { return };
    let area =
        egui::Modal::default_area("search".into()).anchor(egui::Align2::CENTER_TOP, vec2(0.0, 60.0)).fade_in(false);
    let modal = egui::Modal::new("search".into()).area(area).backdrop_color(egui::Color32::from_black_alpha(40));
    let shown = modal.show(context, |ui| {
        ui.set_width(520.0);
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)));
        let field =
            egui::TextEdit::singleline(&mut search.typed).hint_text("Search for a command, a tool, a part or a model");
        let field = ui.add(field.desired_width(f32::INFINITY).margin(6.0));
        field.request_focus();
        let mut found: Vec<_> = entries(desk)
            .into_iter()
            .filter_map(|own| Some((distance(&search.typed, &own.name, &own.detail)?, own)))
            .collect();
        found.sort_by_key(|(distance, own)| (*distance, !own.is_at_hand(desk.mode())));
        found.truncate(MOST_SHOWN);
        search.lit =
            if field.changed() { 0 } else { (search.lit + down).saturating_sub(up).min(found.len().saturating_sub(1)) };
        if found.is_empty() {
            ui.weak("Nothing has such a name.");
        }
        let mut chosen = None;
        for (place, (_, entry)) in found.into_iter().enumerate() {
            if draw_row(ui, &entry, place == search.lit, desk.mode()) || (place == search.lit && enter > 0) {
                chosen = Some(entry);
            }
        }
        chosen
    });
    let is_closed = shown.should_close();
    match shown.inner {
        Some(entry) => {
            let is_at_hand = entry.is_at_hand(desk.mode());
            if !is_at_hand {
                desk.set_mode(entry.modes[0]);
            }
            context.memory_mut(|memory| memory.stop_text_input());
            if is_at_hand || !entry.needs_a_look {
                (entry.act)(desk, context);
            }
        }
        None => desk.panels.search = Some(search).filter(|_| !is_closed),
    }
}

/// Says whether it was clicked.
fn draw_row(ui: &mut egui::Ui, entry: &Entry, is_lit: bool, mode: Mode) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 24.0), egui::Sense::CLICK);
    landmarks::mark(ui, format!("found {}", entry.name), rect);
    if is_lit || response.hovered() {
        ui.painter().rect_filled(rect, 4.0, if is_lit { colors::chosen() } else { colors::control() });
    }
    let square = egui::Rect::from_center_size(rect.left_center() + vec2(14.0, 0.0), egui::Vec2::splat(icons::SIDE));
    icons::paint(ui.painter(), square, entry.icon, colors::ink());
    let mut row =
        ui.new_child(egui::UiBuilder::new().max_rect(rect.with_min_x(square.right() + 8.0).shrink2(vec2(0.0, 3.0))));
    egui::Sides::new().shrink_left().truncate().show(
        &mut row,
        |ui| {
            ui.label(&entry.name);
            ui.add(
                egui::Label::new(RichText::new(keys::spelt(&entry.detail)).small().weak())
                    .show_tooltip_when_elided(false),
            );
        },
        |ui| {
            ui.add_space(6.0);
            if !entry.keys.is_empty() {
                keys::draw_cap(ui, &entry.keys);
            }
            (!entry.is_at_hand(mode))
                .then(|| ui.label(RichText::new(format!("in {:?}", entry.modes[0])).small().weak()));
        },
    );
    response.clicked()
}

#[cfg(test)]
mod tests {
    use super::distance;

    #[test]
    fn a_name_beats_a_description_and_a_slip_is_forgiven() {
        let found = |typed: &str| {
            let all = [
                ("Export STL, for printing", ""),
                ("Spring", "Click one end"),
                ("Open click-spring", "A ratchet"),
                ("Pivot", ""),
            ];
            let mut found: Vec<_> =
                all.into_iter().filter_map(|own| Some((distance(typed, own.0, own.1)?, own.0))).collect();
            found.sort();
            found.into_iter().map(|own| own.1).collect::<Vec<_>>()
        };
        assert_eq!(found("SPR"), ["Spring", "Open click-spring"]);
        assert_eq!(found("click"), ["Open click-spring", "Spring"]);
        assert_eq!(found("stl export"), ["Export STL, for printing"]);
        assert_eq!(found("pviot"), ["Pivot"]);
        assert!(found("weld").is_empty());
    }
}
