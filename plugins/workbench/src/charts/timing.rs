//! Which parts touch, and when.

use bevy_egui::egui::{self, Align2, FontId, Rect, Stroke, pos2, vec2};
use clickwork_editor::Board;
use clickwork_playtest::{Engagement, Foresight, Playtest};
use clickwork_view::{Selection, colors};

use crate::{landmarks, timeline};

const MOST_ROWS: usize = 100;
const ROW: f32 = 18.0;
const NAMES: f32 = 170.0;

pub(super) fn draw(
    ui: &mut egui::Ui,
    board: &Board,
    playtest: &mut Playtest,
    foresight: &Foresight,
    selection: &mut Selection,
) {
    let (Some(forecast), pinned) = (foresight.latest.clone(), foresight.pinned.clone()) else {
        return;
    };
    let was = pinned.as_ref().map_or(&[][..], |own| &own.engagements);
    let is_gone = |old: &&Engagement| forecast.engagements.iter().all(|own| own.parts != old.parts);
    let pairs: Vec<_> =
        forecast.engagements.iter().chain(was.iter().filter(is_gone)).map(|own| &own.parts).take(MOST_ROWS).collect();
    let (whole, span) = (ui.available_rect_before_wrap(), [0.0, forecast.end]);
    let band = Rect::from_min_max(whole.min + vec2(NAMES, 0.0), whole.max - vec2(10.0, 20.0));
    let x_of = |time: f64| band.left() + band.width() * (time / forecast.end) as f32;
    timeline::draw_ruler(ui.painter(), band, span);
    landmarks::mark(ui, "timing", band);
    egui::ScrollArea::vertical().max_height(band.height()).min_scrolled_height(0.0).auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add_space(4.0);
        for parts in pairs {
            let (row, response) =
                ui.allocate_exact_size(vec2(ui.available_width(), ROW), egui::Sense::CLICK | egui::Sense::DRAG);
            let (painter, is_lit) = (ui.painter(), parts.iter().all(|own| selection.is(own)));
            let names = painter.with_clip_rect(row.with_max_x(band.left() - 6.0).intersect(ui.clip_rect()));
            names.text(
                row.left_center(),
                Align2::LEFT_CENTER,
                parts.join(", "),
                FontId::proportional(12.5),
                if is_lit { colors::accent() } else { colors::ink() },
            );
            painter.hline(band.x_range(), row.center().y, Stroke::new(1.0, colors::rule()));
            for (all, [top, bottom], ink) in
                [(was, [5.0, 8.0], colors::ghost()), (&forecast.engagements[..], [-5.0, 4.0], colors::faint())]
            {
                // One mark to a pixel is enough.
                let mut reached = f32::MIN;
                for [from, to] in all
                    .iter()
                    .filter(|own| own.parts == *parts)
                    .flat_map(|own| &own.spans)
                    .map(|own| own.map(x_of))
                    .filter(|[from, _]| *from <= band.right())
                {
                    if to.round() > reached {
                        reached = to.max(from + 1.0).round().min(band.right());
                        painter.rect_filled(
                            Rect::from_min_max(
                                pos2(from.round(), row.center().y + top),
                                pos2(reached, row.center().y + bottom),
                            ),
                            0.0,
                            ink,
                        );
                    }
                }
            }
            if let Some(pointer) = response.interact_pointer_pos() {
                selection.0 = parts.to_vec();
                (pointer.x >= band.left()).then(|| {
                    super::go_to(
                        board,
                        playtest,
                        forecast.end * f64::from(((pointer.x - band.left()) / band.width()).min(1.0)),
                    )
                });
            }
        }
    });
    ui.painter().vline(x_of(playtest.time().min(forecast.end)), band.y_range(), Stroke::new(1.2, colors::accent()));
}
