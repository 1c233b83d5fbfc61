//! What the pointer does in the 3D view while solids are modelled.

use bevy_egui::egui::{self, Align2, PointerButton, Pos2, Rect, Stroke, vec2};
use clickwork_document::Table;
use clickwork_editor::{Aim, Board, Id, Pick};
use clickwork_view::{colors, offer_menu};

use crate::SpaceView;
use crate::gizmo::Gizmo;
use crate::lens::Lens;
use crate::nodes::{self, Labels};
use crate::picking::{Glow, glow, strike};
use crate::stage::Role;

impl SpaceView<'_, '_> {
    /// Shows the scene in `rect` with its nodes and handles, and lets the pointer work on it. Gives the places of
    /// `node NAME`, `solid NAME`, `arrow x`, `ring x` and the like.
    pub fn model(&mut self, ui: &mut egui::Ui, rect: Rect, board: &mut Board) -> Vec<(String, Rect)> {
        let response = ui.interact(rect, ui.id().with("space"), egui::Sense::click_and_drag());
        let (lens, painter, pointer) = (self.orbit.lens(rect), ui.painter_at(rect), response.hover_pos());
        let (pressed_at, modifiers) = ui.input(|input| (input.pointer.press_origin(), input.modifiers));
        let is_selecting = board.editor.aim == Aim::Select;
        let shift = |id: &Id| self.stage.shifts.get(id).copied().unwrap_or_default();
        let [gizmo, grasped] = [(); 2].map(|()| Gizmo::of_selection(board, shift).filter(|_| is_selecting));
        if response.drag_started_by(PointerButton::Primary) {
            *self.grip = grasped.zip(pressed_at).and_then(|(gizmo, at)| gizmo.grip(lens, at, board));
        }
        let dragged = self.grip.as_mut().zip(response.interact_pointer_pos());
        let caption = dragged.map(|(grip, at)| (at, grip.follow(lens, at, !modifiers.command, board)));
        if self.grip.is_none() {
            self.orbit.handle(ui, &response);
        }
        self.grip.take_if(|_| !response.dragged());
        self.paint(ui, rect);

        let mut labels = Labels { painter: &painter, taken: Vec::new() };
        let tree = board
            .scene
            .node_tree()
            .filter(|_| self.staging.shows_nodes && self.staging.explosion == 0.0 && is_selecting);
        let targets =
            tree.map(|tree| nodes::draw(&mut labels, lens, &tree, &board.editor.selection)).unwrap_or_default();
        let mut places: Vec<(String, Pos2)> = self.middles(lens).collect();
        if let Some(gizmo) = gizmo {
            let lit = self.grip.as_ref().map(|grip| grip.handle).or(pointer.and_then(|at| gizmo.handle_at(lens, at)));
            places.extend(gizmo.draw(&painter, lens, lit));
        }
        let hovered =
            pointer.filter(|_| !is_selecting && board.editor.menu.is_none()).and_then(|at| self.pick(lens, at, board));
        self.light(&painter, lens, board.editor.picks.iter().chain(&hovered));
        let naming = pointer.zip(hovered.as_ref()).map(|(at, pick)| (at, pick.to_string()));
        if let Some((at, text)) = caption.or(naming) {
            labels.taken.clear();
            labels.write([(at + vec2(14.0, 14.0), Align2::LEFT_TOP)], text, colors::ink());
        }
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            if is_selecting {
                let target = targets.iter().find(|(_, place)| place.contains(at)).map(|(id, _)| id.clone());
                let id = target.or_else(|| self.owner(lens, at, board));
                board.editor.select(id, modifiers.shift);
            } else {
                board.take_pick(self.pick(lens, at, board), [at.x.into(), at.y.into()].into());
            }
        }
        let menu = board.editor.menu.as_ref().map(|(at, _)| egui::pos2(at.x as f32, at.y as f32));
        let buttons = menu.map(|at| offer_menu(ui, at, board)).unwrap_or_default();
        let nodes = targets.into_iter().rev().map(|((table, name), place)| (format!("{} {name}", table.noun()), place));
        places.into_iter().map(|(name, at)| (name, Rect::from_pos(at))).chain(nodes).chain(buttons).collect()
    }

    /// Where the middle of each exhibit shows.
    fn middles(&self, lens: Lens) -> impl Iterator<Item = (String, Pos2)> {
        self.stage.actors.iter().filter_map(move |actor| {
            let Role::Exhibit((_, name)) = &actor.role else { return None };
            Some((format!("solid {name}"), lens.to_screen(actor.solid.bounds().center())?))
        })
    }

    fn owner(&self, lens: Lens, at: Pos2, board: &Board) -> Option<Id> {
        match &strike(lens, at, &self.stage, &self.displays)?.actor.role {
            Role::Exhibit(id) | Role::Ghost(id) => Some(id.clone()),
            Role::Body(body) => {
                let name = &board.scene.mechanism()?.bodies.get(*body)?.name;
                board.scene.index.find(Table::Parts, name).map(|(table, _)| (table, name.to_string()))
            }
        }
    }

    fn pick(&self, lens: Lens, at: Pos2, board: &Board) -> Option<Pick> {
        // An edge against the sky can be picked from just outside it too.
        let near = [[0.0, 0.0], [3.0, 0.0], [-3.0, 0.0], [0.0, 3.0], [0.0, -3.0]].map(|own| at + egui::Vec2::from(own));
        near.into_iter()
            .find_map(|own| strike(lens, own, &self.stage, &self.displays))?
            .picks(lens, at)
            .into_iter()
            .find(|pick| board.can_take(pick))
    }

    fn light<'a>(&mut self, painter: &egui::Painter, lens: Lens, picks: impl Iterator<Item = &'a Pick>) {
        let mut faces = Vec::new();
        for own in picks.filter_map(|pick| glow(lens, pick, &self.stage, &self.displays)) {
            match own {
                Glow::Face(role, face) => faces.push((role, face)),
                Glow::Edge(lines) => {
                    lines.into_iter().for_each(|ends| _ = painter.line_segment(ends, Stroke::new(3.5, colors::hand())))
                }
                Glow::Vertex(at) => _ = painter.circle_filled(at, 5.5, colors::hand()),
            }
        }
        self.displays.lit = faces;
    }
}
