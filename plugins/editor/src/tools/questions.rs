//! The tools that add probes and checks: each offers what could be asked of the thing clicked.

use clickwork_document::schema::{checks, probes};
use clickwork_document::{Key, Quantity, Table, figure};

use super::joints::joint_at;
use super::parts::part_at;
use super::{Step, Tool};
use crate::numbers::point_text;
use crate::plan::{Plan, Refusal, toml};
use crate::snap::Tie;
use crate::{Offer, Snap};

/// The nearest few parts are offered as something to touch.
const MOST_NEIGHBOURS: usize = 3;

pub(super) fn apply(tool: Tool, plan: &mut Plan, click: &Snap) -> Result<Step, Refusal> {
    let mechanism = plan.scene.mechanism().ok_or("there are no parts yet")?;
    let mut offers = Vec::new();
    let mut offer = |wanted: Tool, label: String, name: String, key: &Key, expression: String| {
        let (table, mut own) = (
            if tool == Tool::Probe { Table::Probes } else { Table::Checks },
            Plan::new(plan.scene, plan.drawing, plan.plane),
        );
        own.add(table, own.fresh_or_same(table, &name), vec![(key.name, toml(&expression))]);
        offers.extend((wanted == tool).then(|| Offer::new(label, expression, own.outcome)));
    };
    let limit = |size: f64, quantity: Quantity| format!("{} {}", figure(size, 1), plan.scene.unit(quantity));
    if let Some(joint) = joint_at(plan, click) {
        let (name, force) = (&joint.name, mechanism.handling_force());
        offer(
            Tool::Probe,
            format!("Travel of {name}"),
            format!("{name}_travel"),
            probes::VALUE,
            format!("travel({name})"),
        );
        offer(
            Tool::Probe,
            format!("Force in {name}"),
            format!("{name}_force"),
            probes::VALUE,
            format!("norm(reaction({name}))"),
        );
        offer(
            Tool::Check,
            format!("{name} is not overloaded"),
            format!("{name}_not_overloaded"),
            checks::ALWAYS,
            format!("norm(reaction({name})) < {}", limit(100.0 * force, Quantity::Force)),
        );
        let far = if joint.turns() {
            "30".into()
        } else {
            limit(0.5 * mechanism.bodies[joint.bodies[1]].size, Quantity::Length)
        };
        for (words, stem, key) in [
            ("travels far enough", "travels", checks::EVENTUALLY),
            ("is held there at the end", "is_held", checks::FINALLY),
        ] {
            offer(
                Tool::Check,
                format!("{name} {words}"),
                format!("{name}_{stem}"),
                key,
                format!("abs(travel({name})) > {far}"),
            );
        }
        for drive in mechanism.drives.iter().filter(|drive| mechanism.joints[drive.joint].name == *name) {
            let (name, size) = (&drive.name, mechanism.bodies[joint.bodies[1]].size);
            let most = if joint.turns() {
                limit(10.0 * force * size, Quantity::Torque)
            } else {
                limit(10.0 * force, Quantity::Force)
            };
            offer(
                Tool::Probe,
                format!("Effort of {name}"),
                format!("{name}_effort"),
                probes::VALUE,
                format!("effort({name})"),
            );
            offer(
                Tool::Check,
                format!("{name} is strong enough"),
                format!("{name}_is_enough"),
                checks::ALWAYS,
                format!("abs(effort({name})) < {most}"),
            );
        }
    }
    let strips = mechanism.flexures.iter().map(|flexure| flexure.segments.clone());
    for bodies in
        strips.chain(mechanism.elastic_parts.iter().map(|part| part.cells.clone())).map(|own| &mechanism.bodies[own])
    {
        let mut pieces = bodies.iter().flat_map(|body| body.pieces.iter());
        if pieces.any(|piece| piece.region.signed_distance(click.pointer.at) <= click.pointer.reach()) {
            let (name, strength) = (&bodies[0].name, figure(bodies[0].strength(), 4));
            offer(
                Tool::Probe,
                format!("Stress in {name}"),
                format!("{name}_stress"),
                probes::VALUE,
                format!("stress({name})"),
            );
            offer(
                Tool::Check,
                format!("{name} does not yield"),
                format!("{name}_unyielded"),
                checks::ALWAYS,
                format!("stress({name}) < {strength} {}", plan.scene.unit(Quantity::Stress)),
            );
        }
    }
    if let Ok(part) = part_at(plan, click) {
        let (name, at) = (
            &part.name,
            if let Tie::Point(name) = &click.tie {
                name.clone()
            } else {
                point_text(click.at.map(|own| crate::numbers::rounded(own, click.pointer.step())))
            },
        );
        if !part.is_fixed {
            offer(
                Tool::Probe,
                format!("Angle of {name}"),
                format!("{name}_angle"),
                probes::VALUE,
                format!("angle({name})"),
            );
            offer(
                Tool::Probe,
                format!("Spin of {name}"),
                format!("{name}_spin"),
                probes::VALUE,
                format!("spin({name})"),
            );
            for axis in ["x", "y"] {
                offer(
                    Tool::Probe,
                    format!("{axis} of this point"),
                    format!("{name}_{axis}"),
                    probes::VALUE,
                    format!("{axis}(track({name}, {at}))"),
                );
            }
            let near = limit(0.01 * part.size, Quantity::Length);
            offer(
                Tool::Check,
                "This point ends where it began".into(),
                format!("{name}_returns"),
                checks::FINALLY,
                format!("distance(track({name}, {at}), {at}) < {near}"),
            );
            offer(
                Tool::Check,
                format!("{name} turns far enough"),
                format!("{name}_turns"),
                checks::EVENTUALLY,
                format!("abs(angle({name})) > 30"),
            );
        }
        let shaped = mechanism
            .drawn_bodies()
            .filter(|(index, body)| body.part == *index && body.part != part.part && !body.pieces.is_empty());
        let mut others: Vec<_> = shaped.map(|(_, body)| body).filter(|_| !part.pieces.is_empty()).collect();
        others.sort_by(|a, b| (a.center - part.center).norm().total_cmp(&(b.center - part.center).norm()));
        for other in others.iter().take(MOST_NEIGHBOURS).map(|other| &other.name) {
            let (gap, close) = (format!("gap({other}, {name})"), limit(1e-3 * part.size, Quantity::Length));
            offer(
                Tool::Probe,
                format!("Force from {other}"),
                format!("{other}_on_{name}"),
                probes::VALUE,
                format!("norm(contact_force({other}, {name}))"),
            );
            offer(
                Tool::Check,
                format!("{name} keeps to {other}"),
                format!("{name}_keeps_to_{other}"),
                checks::ALWAYS,
                format!("{gap} < {close}"),
            );
            offer(
                Tool::Check,
                format!("{name} meets {other}"),
                format!("{name}_meets_{other}"),
                checks::EVENTUALLY,
                format!("{gap} = 0"),
            );
            offer(
                Tool::Check,
                format!("{name} clears {other}"),
                format!("{name}_clears_{other}"),
                checks::ALWAYS,
                format!("{gap} > 0"),
            );
        }
    }
    if offers.is_empty() { Err("click a part, a joint or a flexure".into()) } else { Ok(Step::Menu(offers)) }
}
