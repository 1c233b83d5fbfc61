//! Parts from a drawing.

use std::path::Path;

use clickwork_document::{Table, is_name, path_from, quoted};
use clickwork_geometry::{Bounds, Region};

use crate::Board;
use crate::numbers::{number_text, round_up};
use crate::plan::toml;

/// A drawing with more islands than this is made one part.
const MOST_PARTS: usize = 200;

/// Whether there are several layers and each is one island of the whole, as in an export. They then name the parts.
fn is_part_for_part<'a>(layers: impl Iterator<Item = &'a Region> + Clone, whole: &Region) -> bool {
    let area: f64 = layers.clone().map(|own| own.section().area).sum();
    layers.clone().count() > 1
        && layers.into_iter().all(|own| own.islands().len() == 1)
        && (area / whole.section().area - 1.0).abs() < 1e-9
}

impl Board<'_, '_> {
    /// Makes a part of each island of a drawing. If its `layers` cross each other, each is taken by itself, and they
    /// are stacked. Says whether it did.
    pub fn import_drawing(&mut self, path: &Path, layers: &[String]) -> bool {
        let folder = self.source().path().map(|_| self.source().folder());
        let (file, millimetre) = (quoted(&path_from(folder.as_deref(), path)), self.scene.millimetre());
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let here = self
            .scene
            .mechanism()
            .into_iter()
            .flat_map(|own| &own.bodies)
            .filter(|body| *body.plane.name == *self.editor.plane);
        let taken =
            here.flat_map(|body| body.pieces.iter()).fold(Bounds::EMPTY, |all, piece| all.union(piece.region.bounds()));
        self.act(|plan| {
            let region = |text: &String| plan.value(text)?.region().ok_or_else(String::new);
            let whole = format!("import({file})");
            let each = || layers.iter().map(|layer| (layer, format!("import({file}, {})", quoted(layer))));
            let found = region(&whole);
            let is_flat = found.is_ok();
            let sheets: Vec<_> = match found {
                Ok(found) => {
                    let few = each().filter(|_| (2..=MOST_PARTS).contains(&layers.len()));
                    let named: Vec<_> =
                        few.filter_map(|(layer, text)| Some((layer, text.clone(), region(&text).ok()?))).collect();
                    if is_part_for_part(named.iter().map(|own| &*own.2), &found) {
                        named
                    } else {
                        vec![(&stem, whole, found)]
                    }
                }
                Err(cause) if layers.len() < 2 => return Err(cause),
                Err(_) => {
                    let (sound, unsound): (Vec<_>, Vec<_>) =
                        each().map(|(layer, text)| (layer, region(&text), text)).partition(|own| own.1.is_ok());
                    let complaint = unsound
                        .into_iter()
                        .find_map(|(layer, own, _)| Some(format!("the layer '{layer}' was left out: {}", own.err()?)));
                    if sound.is_empty() {
                        return Err(complaint.unwrap_or_default());
                    }
                    plan.outcome.notice = complaint;
                    sound.into_iter().filter_map(|(layer, own, text)| Some((layer, text, own.ok()?))).collect()
                }
            };
            // It must not land on what is there.
            let bounds = sheets.iter().fold(Bounds::EMPTY, |all, (.., region)| all.union(region.bounds()));
            let step = round_up(bounds.diagonal() / 20.0);
            let shift = (!taken.is_empty() && taken.distance(&bounds) == 0.0)
                .then(|| ((taken.max.x - bounds.min.x) / step + 1.0).ceil() * step);
            for (level, (name, text, region)) in sheets.into_iter().enumerate() {
                let name: String =
                    name.chars().take(30).map(|own| if is_name(&format!("a{own}")) { own } else { '_' }).collect();
                let name = if is_name(&name) { name } else { format!("part_{name}") };
                let text = shift.map_or(text.clone(), |by| format!("translate({text}, [{}, 0])", number_text(by)));
                let drawing = plan.add(
                    Table::Sketch,
                    plan.fresh_or_same(Table::Sketch, &format!("{name}_outline")),
                    vec![("value", toml(&text))],
                );
                let count = Some(region.islands().len()).filter(|count| *count <= MOST_PARTS).unwrap_or(1);
                for island in 1..=count {
                    let shape = if count == 1 { drawing.clone() } else { format!("island({drawing}, {island})") };
                    let mut fields = vec![("shape", toml(&shape))];
                    fields.extend((plan.plane != "xy").then(|| ("plane", toml(plan.plane))));
                    fields.extend((level > 0 && !is_flat).then(|| ("z", number_text(3.0 * millimetre * level as f64))));
                    plan.add(
                        Table::Parts,
                        if count == 1 {
                            plan.fresh_or_same(Table::Parts, &name)
                        } else {
                            plan.fresh(Table::Parts, &name)
                        },
                        fields,
                    );
                }
            }
            Ok(())
        })
    }
}
