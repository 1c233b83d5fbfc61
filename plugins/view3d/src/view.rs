//! The order in which the scene is drawn into an image, and that image in egui.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureFormat};
use bevy_egui::{EguiTextureHandle, EguiUserTextures, egui};
use clickwork_document::ClickworkSystems;
use clickwork_dynamics::Shown;
use clickwork_editor::{Editor, Hidden, Mode, Scene};
use clickwork_playtest::{Playtest, Prepared};
use clickwork_view::{Look, Selection, colors};

use crate::elastic::{Bent, draw_bent};
use crate::exhibits::{Displays, draw_exhibits};
use crate::gizmo::HandleDrag;
use crate::orbit::{Orbit, Viewpoint};
use crate::overlay::{draw_connections, draw_grid, draw_marks};
use crate::render::{Order, Picture};
use crate::solids::draw_solids;
use crate::stage::{Stage, Staging, cast};

/// Keeps a 3D picture of the shown moment, drawn into an image for [`SpaceView`].
#[derive(Default)]
pub struct View3dPlugin;

impl Plugin for View3dPlugin {
    fn build(&self, app: &mut App) {
        let draw =
            (cast, fit, aim_camera, draw_solids, draw_bent, draw_exhibits, draw_connections, draw_marks, draw_grid);
        app.add_plugins(crate::render::plugin)
            .init_resource::<Orbit>()
            .init_resource::<Staging>()
            .init_resource::<Stage>()
            .init_resource::<Displays>()
            .init_resource::<Bent>()
            .add_systems(Startup, make_screen)
            .add_systems(
                Update,
                (draw.chain().run_if(|screen: Res<Screen>| screen.is_shown), order)
                    .chain()
                    .in_set(ClickworkSystems::Draw),
            );
    }
}

/// The image that the scene is drawn into.
#[derive(Resource)]
struct Screen {
    image: Handle<Image>,
    texture: egui::TextureId,
    /// The size in pixels that the view last had.
    wanted: UVec2,
    pixels_per_point: f32,
    /// Whether the view was on show in the last frame. If not, nothing is drawn for it.
    is_shown: bool,
}

fn make_screen(mut commands: Commands, mut images: ResMut<Assets<Image>>, mut textures: ResMut<EguiUserTextures>) {
    let image = images.add(Image::new_target_texture(64, 64, TextureFormat::Rgba8UnormSrgb, None));
    commands.insert_resource(Screen {
        texture: textures.add_image(EguiTextureHandle::Strong(image.clone())),
        image,
        wanted: UVec2::splat(64),
        pixels_per_point: 1.0,
        is_shown: false,
    });
}

fn fit(
    shown: Res<Shown>,
    prepared: Res<Prepared>,
    playtest: Res<Playtest>,
    scene: Scene,
    editor: Res<Editor>,
    stage: Res<Stage>,
    mut orbit: ResMut<Orbit>,
) {
    if let Some(frame) = shown.0.as_ref().filter(|_| orbit.model != Some(prepared.model())) {
        let is_modelling = editor.mode == Mode::Solids;
        let nodes = scene.node_tree().filter(|_| is_modelling).map(|tree| tree.poses).unwrap_or_default();
        let corners = stage.actors.iter().flat_map(|actor| actor.solid.bounds().corners());
        let still: Vec<_> = corners.chain(nodes.iter().map(|pose| pose.translation.vector)).collect();
        orbit.fit(frame, if is_modelling { &[] } else { playtest.glimpses() }, &still, &stage);
        orbit.model = Some(prepared.model());
    }
}

fn aim_camera(
    shown: Res<Shown>,
    stage: Res<Stage>,
    screen: Res<Screen>,
    look: Res<Look>,
    mut orbit: ResMut<Orbit>,
    mut picture: ResMut<Picture>,
) {
    shown.0.iter().for_each(|frame| orbit.follow(frame, &stage));
    let aspect = screen.wanted.x as f32 / screen.wanted.y as f32;
    orbit.close_in(aspect);
    picture.camera = orbit.camera(aspect);
    (picture.lighting, picture.backdrop) = (orbit.lighting(look.shadows), colors::backdrop());
    picture.pixels_per_point = screen.pixels_per_point;
}

/// Hands the picture to the renderer.
fn order(
    mut screen: ResMut<Screen>,
    mut picture: ResMut<Picture>,
    mut order: ResMut<Order>,
    mut images: ResMut<Assets<Image>>,
) {
    if images.get(&screen.image).is_some_and(|image| image.size() != screen.wanted)
        && let Some(mut image) = images.get_mut(&screen.image)
    {
        image.resize(Extent3d { width: screen.wanted.x, height: screen.wanted.y, depth_or_array_layers: 1 });
    }
    order.0 =
        std::mem::take(&mut screen.is_shown).then(|| (Arc::new(std::mem::take(&mut *picture)), screen.image.id()));
}

/// Shows the 3D scene in egui.
#[derive(SystemParam)]
pub struct SpaceView<'w, 's> {
    /// The section and the explosion.
    pub staging: ResMut<'w, Staging>,
    screen: ResMut<'w, Screen>,
    pub(crate) orbit: ResMut<'w, Orbit>,
    pub(crate) stage: Res<'w, Stage>,
    pub(crate) displays: ResMut<'w, Displays>,
    bent: Res<'w, Bent>,
    shown: Res<'w, Shown>,
    pub(crate) grip: Local<'s, Option<HandleDrag>>,
}

impl SpaceView<'_, '_> {
    /// Whether some solid is still being worked out, and is shown as it was.
    pub fn is_behind(&mut self) -> bool {
        self.displays.is_behind()
    }

    /// A section through the middle, square to the axis that is most nearly looked along, which takes off the near side.
    pub fn facing_section(&self) -> crate::Section {
        let towards = self.orbit.lens(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(1.0))).eye.rotation
            * clickwork_brep::Vec3::z();
        crate::Section { axis: towards.iamax(), share: 0.5, is_flipped: towards[towards.iamax()] < 0.0 }
    }

    /// Where a section lies along its axis.
    pub fn level_of(&self, section: crate::Section) -> f64 {
        self.stage.bounds.map_or(0.0, |bounds| section.level(bounds))
    }

    /// Makes the view show the whole mechanism.
    pub fn fit(&mut self) {
        self.orbit.model = None;
    }

    /// Turns to a standard view.
    pub fn look_from(&mut self, viewpoint: Viewpoint) {
        self.orbit.look_from(viewpoint);
    }

    /// The part that the camera goes with.
    pub fn followed(&self) -> Option<&str> {
        self.orbit.followed.as_ref().map(|(name, _)| &**name)
    }

    /// Has the camera go with a part, or stand still.
    pub fn follow(&mut self, part: Option<Arc<str>>) {
        self.orbit.followed = part.map(|name| (name, None));
    }

    /// Draws everything apart by this share, from 0 to 1, and makes room for that.
    pub fn explode(&mut self, share: f64) {
        self.staging.explosion = share;
        self.fit();
    }

    /// Shows the running mechanism in `rect`, and lets the pointer orbit it and select its parts.
    pub fn show(&mut self, ui: &mut egui::Ui, rect: egui::Rect, selection: &mut Selection, hidden: &Hidden) {
        let response = ui.interact(rect, ui.id().with("space"), egui::Sense::click_and_drag());
        self.orbit.handle(ui, &response);
        if let Some((at, frame)) =
            response.interact_pointer_pos().filter(|_| response.clicked()).zip(self.shown.0.as_ref())
        {
            let part = crate::picking::part_at(self.orbit.lens(rect), at, frame, &self.stage, hidden);
            selection.take(part, ui.input(|input| input.modifiers.shift));
        }
        self.displays.lit.clear();
        self.paint(ui, rect);
        if let Some((contours, frame)) = self.bent.contours.zip(self.shown.0.as_ref()) {
            let (painter, lens) = (ui.painter_at(rect), self.orbit.lens(rect));
            for at in self.bent.peaks.iter().filter_map(|peak| lens.to_screen(*peak)) {
                clickwork_view::ring_peak(&painter, at);
            }
            clickwork_view::draw_stress_scale(&painter, rect, &contours, frame.mechanism());
        }
    }

    pub(crate) fn paint(&mut self, ui: &egui::Ui, rect: egui::Rect) {
        (self.screen.is_shown, self.screen.pixels_per_point) = (true, ui.pixels_per_point());
        let pixels = rect.size() * ui.pixels_per_point();
        self.screen.wanted =
            UVec2::new(pixels.x.round() as u32, pixels.y.round() as u32).clamp(UVec2::splat(16), UVec2::splat(4096));
        let painter = ui.painter_at(rect);

        painter.image(
            self.screen.texture,
            rect,
            egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0)),
            egui::Color32::WHITE,
        );
        let corner = rect.left_bottom() + egui::vec2(36.0, -32.0);
        for (axis, name) in [(Vec3::X, "x"), (Vec3::Y, "y"), (Vec3::Z, "z")] {
            // One that points at the eye would be written over the others.
            let Some(way) = Some(self.orbit.on_screen(axis)).filter(|own| own.length() > 0.3) else { continue };
            painter.line_segment([corner, corner + way * 19.0], egui::Stroke::new(1.2, colors::faint()));
            painter.text(
                corner + way * 26.0,
                egui::Align2::CENTER_CENTER,
                name,
                egui::FontId::proportional(12.0),
                colors::ink(),
            );
        }
    }
}
