//! The colour and the finish of each thing in the 3D view.

use bevy_egui::egui::Color32;
use clickwork_appearance::{Finish, MaterialLook, body_rgb, is_housing, material_look};
use clickwork_document::schema::{materials, parts};
use clickwork_document::{Quantity, Table};
use clickwork_dynamics::Frame;
use clickwork_editor::Scene;
use clickwork_view::{Look, color, colors, stressed};

use crate::render::{Coat, Depth};

/// Edges lie on lit surfaces, so they are dark in both themes.
pub(crate) const EDGE: Color32 = Color32::from_rgb(44, 50, 60);
/// A housing must not hide what it carries. Against the dark theme it takes less to be seen.
const HOUSING_OPACITY: [f32; 2] = [0.45, 0.16];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paint {
    pub coat: Coat,
    pub is_selected: bool,
}

fn look_of_part(scene: &Scene, name: &str) -> Option<MaterialLook> {
    let part = scene.entry(scene.index.find(Table::Parts, name)?.1)?;
    let material = part.fields.references(parts::MATERIAL).first().map_or("steel", |own| &own.name);
    let youngs =
        scene.evaluated(scene.index.find(Table::Materials, material)?.1)?.record()?.number(materials::YOUNGS)?;
    Some(material_look(material, youngs * scene.document.units().in_si(Quantity::Stress)))
}

impl Paint {
    pub fn of_body(scene: &Scene, look: &Look, frame: &Frame, index: usize, is_selected: bool) -> Self {
        let (mechanism, body) = (frame.mechanism(), &frame.mechanism().bodies[index]);
        let (finish, own) = look_of_part(scene, &body.name).unwrap_or((Finish::Plastic, None));
        let rgb = own.filter(|_| look.materials && body.color.is_none()).unwrap_or_else(|| body_rgb(mechanism, index));
        let opacity = if is_housing(mechanism, index) { HOUSING_OPACITY[usize::from(colors::is_dark())] } else { 1.0 };
        Self { coat: Coat { opacity, ..Coat::new(stressed(color(rgb), frame, index), finish) }, is_selected }
    }

    /// Those of its faces and of its edges.
    pub fn coats(self) -> [Coat; 2] {
        let (Self { coat, is_selected }, shows_through) = (self, self.coat.depth == Depth::ShowsThrough);
        let tint = if is_selected && !shows_through { 0.3 } else { 0.0 };
        let ink = match is_selected {
            _ if shows_through => colors::hand(),
            true => colors::accent(),
            false if coat.opacity < 1.0 => colors::faint(),
            false => EDGE,
        };
        [
            Coat { color: coat.color.lerp_to_gamma(colors::accent(), tint), ..coat },
            Coat { color: ink, opacity: 1.0, ..coat },
        ]
    }
}
