//! The editor's state, and what the pointer does with it.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use clickwork_document::{Change, Edit, Edits, Source, Table};
use clickwork_geometry::{Edge, Vec2};
use clickwork_sketch::{Pulls, Value};

use crate::dragging::FigureDrag;
use crate::plan::{Plan, Planned};
use crate::tools::Group;
use crate::tools::Step;
use crate::{Aim, Drawing, Hidden, History, Id, Measure, Offer, Pick, Pointer, Scene, Snap, Tool};

/// What the window is being used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Drawing in one plane, with the mechanism at rest.
    Draw,
    /// Modelling and assembling solids.
    Solids,
    /// Running the mechanism.
    Test,
}

/// What someone is in the middle of.
#[derive(Resource, Debug)]
pub struct Editor {
    /// What the window is being used for.
    pub mode: Mode,
    /// The plane that is drawn in.
    pub plane: String,
    /// The selected entries, in the order picked.
    pub selection: Vec<Id>,
    /// What is not shown, in any view.
    pub hidden: Hidden,
    /// Whether the sheet shows all that the parts are built on, and not only what the selection is.
    pub shows_construction: bool,
    /// The dimension that is open for typing: its owner, and which argument it is.
    pub typing: Option<(Id, usize)>,
    /// What a click on a solid is for.
    pub aim: Aim,
    /// What has been picked for it.
    pub picks: Vec<Pick>,
    /// What the last click offers, and where it was.
    pub menu: Option<(Vec2, Vec<Offer>)>,
    /// What the last action had to say.
    pub notice: Option<String>,
    /// Whether that was a refusal.
    pub is_refused: bool,
    pub(crate) tool: Tool,
    pub(crate) copied: Vec<String>,
    pub(crate) clicks: Vec<Snap>,
    pub(crate) grip: Option<FigureDrag>,
    /// A part that is being dragged as a whole, from where and to where.
    pub(crate) carried: Option<(String, [Vec2; 2])>,
    /// Whether an edit may have moved free values away from their written starts.
    pub(crate) is_unsettled: bool,
    /// Whether an edit is on its way, so that the entries are about to be out of date.
    pub(crate) is_waiting: bool,
}

impl Default for Editor {
    fn default() -> Self {
        Self {
            mode: Mode::Test,
            plane: "xy".into(),
            selection: Vec::new(),
            hidden: Hidden::default(),
            shows_construction: true,
            typing: None,
            aim: Aim::Select,
            picks: Vec::new(),
            menu: None,
            notice: None,
            is_refused: false,
            copied: Vec::new(),
            tool: Tool::Select,
            clicks: Vec::new(),
            grip: None,
            carried: None,
            is_unsettled: false,
            is_waiting: false,
        }
    }
}

impl Editor {
    /// The chosen tool.
    pub fn tool(&self) -> Tool {
        self.tool
    }

    /// Chooses a tool, and drops what the last one had begun.
    pub fn choose(&mut self, tool: Tool) {
        (self.tool, self.menu, self.typing, self.notice) = (tool, None, None, None);
        (self.clicks, self.picks) = (Vec::new(), Vec::new());
        if tool != Tool::Select {
            self.selection.clear();
        }
    }

    /// Notes the selected figures, for the Paste tool.
    pub fn copy(&mut self) {
        self.copied =
            self.selection.iter().filter(|(table, _)| *table == Table::Sketch).map(|(_, name)| name.clone()).collect();
        (self.notice, self.is_refused) = (Some(format!("{} copied; Ctrl+V pastes", self.copied.len())), false);
    }

    /// Chooses what clicks on solids are for.
    pub fn take_aim(&mut self, aim: Aim) {
        self.choose(Tool::Select);
        self.aim = aim;
    }

    /// What to do next.
    pub fn hint(&self) -> &'static str {
        self.tool.hints()[self.clicks.len().min(self.tool.hints().len() - 1)]
    }

    /// Steps back: out of a menu or a half-drawn figure, then to the Select tool, then out of the selection.
    pub fn cancel(&mut self) {
        let is_midway = self.menu.is_some() || self.typing.is_some() || self.clicks.len() + self.picks.len() > 0;
        if !is_midway && std::mem::take(&mut self.aim) == Aim::Select && self.tool == Tool::Select {
            self.selection.clear();
        }
        self.choose(if is_midway { self.tool } else { Tool::Select });
    }

    /// Selects an entry or nothing. With `extends`, it joins or leaves the selection instead.
    pub fn select(&mut self, id: Option<Id>, extends: bool) {
        let place = self.selection.iter().position(|selected| Some(selected) == id.as_ref());
        match place {
            Some(place) if extends => _ = self.selection.remove(place),
            _ if extends => self.selection.extend(id),
            _ => self.selection = id.into_iter().collect(),
        }
        self.notice = None;
    }
}

/// What a click would do.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// Where it would put a point.
    pub snap: Option<Snap>,
    /// What it would draw.
    pub shapes: Vec<Value>,
    /// The dimension that it would add, and its value.
    pub measure: Option<(Measure, f64)>,
    /// What it would make, in a few words, where its shape does not tell.
    pub caption: Option<String>,
    /// The figures that the tool has picked, and the one under the pointer.
    pub picked: Vec<String>,
}

/// The editor at work on the model.
#[derive(SystemParam)]
pub struct Board<'w, 's> {
    /// The model.
    pub scene: Scene<'w, 's>,
    /// The sheet.
    pub drawing: Res<'w, Drawing>,
    /// The tool and the selection.
    pub editor: ResMut<'w, Editor>,
    /// The steps that can be undone.
    pub history: ResMut<'w, History>,
    edits: ResMut<'w, Edits>,
    pub(crate) pulls: ResMut<'w, Pulls>,
}

impl<'w, 's> Board<'w, 's> {
    pub(crate) fn plan(&self) -> Plan<'_, 'w, 's> {
        let mut plan = Plan::new(&self.scene, &self.drawing, &self.editor.plane);
        plan.copied = &self.editor.copied;
        plan
    }

    /// The latest text, whether or not it can be read.
    pub fn source(&self) -> &Source {
        self.scene.document.draft().unwrap_or(self.scene.document.source())
    }

    /// Says why something was not done, and gives `false`.
    pub fn refuse(&mut self, cause: impl Into<String>) -> bool {
        (self.editor.notice, self.editor.is_refused) = (Some(cause.into()), true);
        false
    }

    /// Queues an edit such as a slider's. Free values that it moves are then written into the text too.
    pub fn edit(&mut self, edit: Edit) {
        self.edits.push(edit);
        (self.editor.is_unsettled, self.editor.is_waiting) = (true, true);
    }

    /// Takes a whole new text, exactly as it is.
    pub fn retype(&mut self, source: Source) {
        self.edit(Edit::Reload(source));
        self.editor.is_unsettled = false;
    }

    /// Makes changes as one step. Says whether it did; if not, the notice says why.
    pub fn commit(&mut self, changes: &[Change]) -> bool {
        if self.scene.document.draft().is_some() {
            return self.refuse("the text cannot be read as it stands; mend it, or undo");
        }
        if self.editor.is_waiting {
            return self.refuse("the last change was still being made; try again");
        }
        match self.scene.document.source().changed(changes) {
            Ok(source) => {
                self.edit(Edit::Reload(source));
                (self.editor.notice, self.editor.is_refused) = (None, false);
                true
            }
            Err(report) => self.refuse(report.message),
        }
    }

    /// Goes back one step.
    pub fn undo(&mut self) {
        self.travel(History::undo);
    }

    /// Makes the last undone step again.
    pub fn redo(&mut self) {
        self.travel(History::redo);
    }

    fn travel(&mut self, way: fn(&mut History) -> Option<String>) {
        if let Some(text) =
            (!self.editor.is_waiting && self.editor.grip.is_none()).then(|| way(&mut self.history)).flatten()
        {
            let tool = self.editor.tool;
            self.editor.choose(tool);
            self.retype(self.source().with_text(text));
        }
    }

    fn snap(&self, pointer: Pointer) -> Snap {
        let Editor { tool, clicks, .. } = &*self.editor;
        let pointer = Pointer { snaps: pointer.snaps && tool.places(clicks.len()), ..pointer };
        Snap::new(
            &self.scene,
            (&self.drawing, &self.editor.plane),
            pointer,
            clicks.last().filter(|_| tool.draws_line(clicks.len())),
        )
    }

    /// The entry under the pointer: a point, a joint, a curve, a spring, or else a part.
    pub fn pick(&self, pointer: Pointer) -> Option<Id> {
        let (mechanism, mut near) = (self.scene.mechanism()?, self.drawing.near(pointer.at, pointer.reach()));
        let (folded, hidden) = (self.folded(), &self.editor.hidden);
        near.retain(|figure| !folded.has(figure));
        let is_here = |plane: &clickwork_dynamics::Plane| *plane.name == *self.editor.plane;
        let distance = |[from, to]: [Vec2; 2]| Edge::line(from, to).distance(pointer.at);
        // A joint's symbol reaches out past the point that it is built on.
        let joint = mechanism
            .joints
            .iter()
            .filter(|joint| !hidden.has_all(mechanism, joint.bodies))
            .find(|joint| is_here(&joint.planes[1]) && distance(joint.points) <= 2.0 * pointer.reach());
        let spring = mechanism
            .springs
            .iter()
            .filter(|spring| !hidden.has_all(mechanism, spring.bodies))
            .find(|spring| is_here(&spring.planes[0]) && distance(spring.points) <= pointer.reach());
        let pieces = mechanism
            .bodies
            .iter()
            .filter(|body| is_here(&body.plane) && !hidden.has(&body.name))
            .flat_map(|body| body.pieces.iter().map(move |piece| (body, piece)));
        let part = pieces
            .filter(|(_, piece)| piece.region.signed_distance(pointer.at) <= 2.0 * pointer.pixel)
            .max_by(|a, b| a.1.z[1].total_cmp(&b.1.z[1]));
        let named = |name: &str| self.scene.index.find(Table::Sketch, name).map(|(table, _)| (table, name.to_owned()));
        let is_close = |figure: &&&crate::Figure| {
            part.is_none() || (figure.nearest(pointer.at) - pointer.at).norm() <= 0.5 * pointer.reach()
        };
        let point = near.first().filter(|figure| figure.edges.is_empty());
        let names = [
            point.map(|point| &*point.name),
            joint.map(|joint| &*joint.name),
            near.iter().find(is_close).map(|curve| &*curve.name),
            spring.map(|spring| &*spring.name),
            part.map(|(body, _)| &*body.name),
        ];
        names.into_iter().flatten().find_map(named).map(|id| self.scene.owner(id))
    }

    /// What a click at the pointer would do.
    pub fn preview(&self, pointer: Pointer) -> Preview {
        let (tool, snap) = (self.editor.tool, self.snap(pointer));
        let clicks: Vec<Snap> = self.editor.clicks.iter().cloned().chain([snap.clone()]).collect();
        let mut plan = self.plan();
        plan.is_final = false;
        let step = tool.apply(&mut plan, &clicks);
        let mut shapes = if step.is_ok() { plan.outcome.shapes } else { Vec::new() };
        if tool.places(0) && !matches!(step, Ok(Step::Done | Step::Enough))
            || shapes.iter().all(|shape| shape.edges().is_empty()) && tool.places(0)
        {
            shapes.extend(clicks.windows(2).map(|pair| Edge::line(pair[0].at, pair[1].at).into()));
        }
        let picked = clicks.iter().filter(|_| !tool.places(0)).filter_map(|click| click.figure.clone()).collect();
        Preview {
            snap: Some(snap).filter(|_| tool.places(self.editor.clicks.len())),
            shapes,
            measure: plan.outcome.measure,
            caption: plan.outcome.caption,
            picked,
        }
    }

    /// Gives the chosen tool a click.
    pub fn click(&mut self, pointer: Pointer) {
        let snap = self.snap(pointer);
        // The second click of a double one ends a chain.
        if matches!(self.editor.tool, Tool::Polyline | Tool::Spline | Tool::Cord)
            && self.editor.clicks.last().is_some_and(|last| last.at == snap.at)
        {
            return self.finish();
        }
        (self.editor.notice, self.editor.menu) = (None, None);
        self.editor.clicks.push(snap);
        let mut plan = self.plan();
        match (self.editor.tool.apply(&mut plan, &self.editor.clicks), plan.outcome) {
            (Ok(Step::More | Step::Enough), _) => {}
            (Ok(Step::Done), planned) => self.carry_out(planned),
            (Ok(Step::Menu(offers)), _) => {
                (self.editor.clicks, self.editor.menu) = (Vec::new(), Some((pointer.at, offers)))
            }
            (Err(cause), _) => {
                self.editor.clicks.pop();
                self.refuse(cause);
            }
        }
    }

    /// Ends a chain of clicks with those that it has.
    pub fn finish(&mut self) {
        let (clicks, mut plan) = (self.editor.clicks.clone(), self.plan());
        match (
            !clicks.is_empty() && matches!(self.editor.tool.apply(&mut plan, &clicks), Ok(Step::Enough)),
            plan.outcome,
        ) {
            (true, planned) => self.carry_out(planned),
            _ => self.editor.clicks.clear(),
        }
    }

    /// Takes an offer.
    pub fn accept(&mut self, offer: Offer) {
        self.editor.menu = None;
        self.carry_out(offer.planned);
    }

    pub(crate) fn carry_out(&mut self, planned: Planned) {
        (self.editor.clicks, self.editor.picks) = (Vec::new(), Vec::new());
        if self.commit(&planned.changes) {
            let editor = &mut *self.editor;
            editor.clicks.extend(planned.next_click);
            editor.typing = planned.made.clone().zip(planned.typed_argument);
            // What was drawn needs no attention, but a part, a joint or a chosen constraint has keys to set.
            let is_drawn = matches!(editor.tool.group(), Group::Sketch | Group::Combine | Group::Assemble)
                && !matches!(editor.tool, Tool::Gear | Tool::Cam | Tool::Curve | Tool::Round | Tool::Along);
            (editor.selection, editor.notice) =
                (planned.made.into_iter().filter(|_| !is_drawn).collect(), planned.notice);
        }
    }
}
