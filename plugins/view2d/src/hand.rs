//! The force block: pushing a part with the mouse, or by a block placed on it and a key.

use std::sync::Arc;

use bevy::prelude::Resource;
use bevy_egui::egui::{self, Color32, Shape, Stroke, vec2};
use clickwork_document::{Quantity, figure};
use clickwork_dynamics::{Frame, Mechanism, Push};
use clickwork_geometry::Vec2;
use clickwork_view::colors;

use crate::pen::Pen;

/// How far the pointer must lead a grabbed point, on the screen, to push with the hand's whole strength.
const FULL_PULL: f64 = 60.0;

/// What the primary button does on a part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// Drag to push it.
    #[default]
    Grab,
    /// Drag to place a force block on it, and aim it.
    Block,
    /// Click to trace a point of it.
    Trace,
}

/// A point of a part, as drawn, and a vector that goes with it.
#[derive(Clone, Debug)]
pub(crate) struct Hold {
    pub part: Arc<str>,
    pub point: Vec2,
    /// For a grab, where the pointer is. For a block, the unit direction of its force.
    pub aim: Vec2,
    /// The length that a point of the screen stands for.
    pub pixel: f64,
}

/// The state of the tools.
#[derive(Resource, Debug, Default)]
pub struct Hand {
    /// The chosen tool.
    pub tool: Tool,
    /// The placed block's force, and that of a firm pull with the mouse, in the model's units.
    pub strength: f64,
    /// Whether the key that works the placed block is down.
    pub is_block_held: bool,
    pub(crate) grab: Option<Hold>,
    pub(crate) block: Option<Hold>,
}

impl Hand {
    /// Takes the strength that it takes to handle a mechanism.
    pub fn suit(&mut self, mechanism: &Mechanism) {
        self.strength = figure(mechanism.handling_force(), 1).parse().unwrap_or(1.0);
    }

    /// Whether a block is placed.
    pub fn has_block(&self) -> bool {
        self.block.is_some()
    }

    /// Takes the block away.
    pub fn remove_block(&mut self) {
        self.block = None;
    }

    pub(crate) fn pushes(&self) -> Vec<Push> {
        let grab = self
            .grab
            .iter()
            .map(|hold| Push::towards(&hold.part, hold.point, hold.aim, self.strength / (FULL_PULL * hold.pixel)));
        let block = self
            .block
            .iter()
            .filter(|_| self.is_block_held)
            .map(|hold| Push::steady(&hold.part, hold.point, hold.aim * self.strength));
        grab.chain(block).collect()
    }

    /// Draws the placed block, and every push in the frame; a replay shows those that were recorded.
    pub(crate) fn draw(&self, pen: &mut Pen) {
        let frame: &Frame = pen.frame;
        let mechanism = frame.mechanism();
        let newtons = |force: f64| format!("{} N", figure(force * mechanism.units.in_si(Quantity::Force), 3));
        let on_screen = |vector: Vec2| vec2(vector.x as f32, -vector.y as f32);
        let body_of = |hold: &Hold| {
            mechanism
                .body_at(&hold.part, hold.point)
                .filter(|&body| mechanism.bodies[body].plane.name == pen.plane.name)
        };
        if let Some((hold, body)) =
            self.block.as_ref().filter(|_| !self.is_block_held).and_then(|hold| Some((hold, body_of(hold)?)))
        {
            let (at, way) = (pen.locate(body, pen.plane, hold.point), on_screen(hold.aim));
            draw_block(pen, at, way, colors::blank());
            pen.arrow(at, at + way * 26.0, 1.2, colors::hand());
            pen.label(at - way * 16.0, -way, format!("hold B: {}", newtons(self.strength)), colors::hand());
        }
        for (body, point, force) in
            frame.pushes().filter(|(body, ..)| mechanism.bodies[*body].plane.name == pen.plane.name)
        {
            let at = pen.locate(body, pen.plane, point);
            let span = on_screen(force * (FULL_PULL / self.strength));
            let (way, length) =
                (if span.length() > 0.0 { span.normalized() } else { egui::Vec2::X }, span.length().min(400.0));
            draw_block(pen, at, way, colors::hand());
            pen.arrow(at, at + way * length, 2.6, colors::hand());
            pen.label(at - way * 16.0, -way, newtons(force.norm()), colors::hand());
        }
    }
}

/// A square that presses on `at` from behind.
fn draw_block(pen: &Pen, at: egui::Pos2, way: egui::Vec2, fill: Color32) {
    let corners = [(0.0, -6.5), (0.0, 6.5), (-13.0, 6.5), (-13.0, -6.5)]
        .map(|(along, across)| at + way * along + way.rot90() * across);
    pen.painter.add(Shape::convex_polygon(corners.to_vec(), fill, Stroke::new(1.5, colors::hand())));
}
