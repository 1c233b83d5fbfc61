//! What is worth plotting of a selected part, joint or pair of parts.

use clickwork_document::{Table, figure, name_like};
use clickwork_dynamics::{Joint, Mechanism};
use clickwork_editor::Board;
use clickwork_playtest::{Foresight, Probe};
use clickwork_view::Selection;

/// The forces on a part are plotted for so many of those that touch it.
const MOST_PARTNERS: usize = 4;

/// A probe that is not in the model, and its expression.
pub(super) struct Signal {
    pub probe: Probe,
    pub expression: String,
}

impl Signal {
    /// Writes it into the model.
    pub fn keep(&self, board: &mut Board) {
        board.probe([(name_like(&self.probe.name), self.expression.clone())]);
    }
}

/// What it is called, and its expression.
type Wish = (String, String);

fn of_joint(joint: &Joint, mechanism: &Mechanism) -> Vec<Wish> {
    let name = &joint.name;
    let motion = ["travel", "speed"]
        .into_iter()
        .filter(|_| joint.travels())
        .map(|own| (format!("{name} {own}"), format!("{own}({name})")));
    let drives =
        mechanism.drives.iter().filter(|drive| mechanism.joints[drive.joint].name == *name).map(|own| &own.name);
    let efforts = drives.map(|drive| (format!("{drive} effort"), format!("effort({drive})")));
    motion.chain(efforts).chain([(format!("{name} force"), format!("norm(reaction({name}))"))]).collect()
}

fn force(from: &str, on: &str) -> Wish {
    (format!("{from} on {on}"), format!("norm(contact_force({from}, {on}))"))
}

fn of_pair(a: &str, b: &str, mechanism: &Mechanism) -> Vec<Wish> {
    let measures = ["pressure", "penetration", "gap"].into_iter().skip(usize::from(mechanism.settings.is_rigid));
    [(format!("force, {a} and {b}"), force(a, b).1)]
        .into_iter()
        .chain(measures.map(|own| (format!("{own}, {a} and {b}"), format!("{own}({a}, {b})"))))
        .collect()
}

/// Its motion as its joint to the frame allows it, its stress if it bends, and the force from each part that it touches.
fn of_part(index: usize, mechanism: &Mechanism, foresight: &Foresight) -> Vec<Wish> {
    let body = mechanism.as_drawn(index);
    let (name, center) = (&*body.name, format!("[{}, {}]", figure(body.center.x, 6), figure(body.center.y, 6)));
    let is_mount = |joint: &&Joint| {
        joint.travels()
            && joint.bodies.contains(&index)
            && joint.bodies.iter().any(|own| mechanism.bodies[*own].is_fixed)
    };
    let of_name = |function: &str| (format!("{name} {function}"), format!("{function}({name})"));
    let along = |axis: &str| (format!("{name} {axis}"), format!("{axis}(track({name}, {center}))"));
    let speed = (format!("{name} speed"), format!("norm(velocity({name}, {center}))"));
    let motion = match mechanism.joints.iter().find(is_mount) {
        _ if mechanism.elastic_of(index).is_some() || mechanism.flexure_of(index).is_some() => vec![of_name("stress")],
        _ if body.is_fixed => Vec::new(),
        Some(joint) if joint.turns() => vec![of_name("angle"), of_name("spin")],
        Some(joint) => vec![(format!("{name} travel"), format!("travel({})", joint.name)), speed],
        None => vec![along("x"), along("y"), of_name("angle"), speed],
    };
    let pairs = foresight.latest.iter().flat_map(|own| &own.engagements).map(|own| &own.parts);
    let partners =
        pairs.filter_map(|[a, b]| [(a, b), (b, a)].into_iter().find(|(own, other)| ***own == *name && own != other));
    motion.into_iter().chain(partners.take(MOST_PARTNERS).map(|(_, other)| force(other, name))).collect()
}

pub(super) fn signals(board: &Board, foresight: &Foresight, selection: &Selection) -> Vec<Signal> {
    let Some(mechanism) = board.scene.mechanism() else { return Vec::new() };
    let find = |name: &str| Some((board.scene.index.find(Table::Parts, name)?.0, mechanism.find(name)?));
    let wishes = match &selection.0[..] {
        [name] => match find(name) {
            Some((Table::Joints, joint)) => of_joint(&mechanism.joints[joint], mechanism),
            Some((Table::Parts | Table::Flexures, body)) => of_part(body, mechanism, foresight),
            _ => Vec::new(),
        },
        [a, b] if a != b => of_pair(a, b, mechanism),
        _ => Vec::new(),
    };
    let signal = |(name, expression): Wish| {
        Some(Signal {
            probe: Probe::new(&name, &board.scene.calculator.calculate(&expression).ok()?, mechanism),
            expression,
        })
    };
    wishes.into_iter().filter_map(signal).collect()
}
