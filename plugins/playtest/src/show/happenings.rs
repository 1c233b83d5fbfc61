//! What the playhead has passed since the last frame.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use bevy_ecs::prelude::*;
use clickwork_dynamics::{Halt, Mechanism, Stride, TouchChange, Touching};

use super::BodyEntities;
use crate::{Playtest, Standing};

/// Something that the playhead has passed.
#[derive(Clone, Debug)]
pub enum Happening {
    /// Two bodies have come into touch, or apart.
    Touch {
        /// Their entities.
        bodies: [Entity; 2],
        /// When.
        time: f64,
        /// Whether they touch from then on.
        is_touching: bool,
    },
    /// The check of this name has failed, at this time.
    Failure(Arc<str>, f64),
    /// The motion cannot go on.
    Halt(Halt),
}

/// What the playhead passed in its last move: the touches in order, and then the rest.
#[derive(Resource, Debug, Default)]
pub struct Happenings(pub Vec<Happening>);

/// What has been told so far.
#[derive(Default)]
pub(super) struct Told {
    lap: u64,
    time: f64,
    touching: Touching,
    /// The same pairs by their entities, which outlast a change of mechanism.
    pairs: BTreeSet<[Entity; 2]>,
    /// Whether the mechanism has changed or the playhead gone back, and the touches have yet to be taken up again.
    is_adrift: bool,
    failed: HashSet<Arc<str>>,
    is_halted: bool,
}

/// The body that stands for one in a touch. Each copy of a part touches for itself, but what bends does so as a whole.
pub(super) fn toucher(mechanism: &Mechanism, body: usize) -> usize {
    let bends = mechanism.flexure_of(body).is_some() || mechanism.elastic_of(body).is_some();
    if bends { mechanism.bodies[body].part } else { body }
}

impl Told {
    fn advance(&mut self, stride: &Stride, span: [f64; 2], entities: &BodyEntities) -> Vec<([Entity; 2], TouchChange)> {
        let changes = self.touching.advance(stride, span, |body| toucher(stride.mechanism(), body));
        changes.into_iter().map(|own| (own.pair.map(|body| entities.of(body)), own)).collect()
    }

    fn tell(&mut self, bodies: [Entity; 2], time: f64, is_touching: bool) -> Option<Happening> {
        let is_news = if is_touching { self.pairs.insert(bodies) } else { self.pairs.remove(&bodies) };
        is_news.then_some(Happening::Touch { bodies, time, is_touching })
    }

    /// Takes up the touches as they are at a time in a stride, with no regard to how they came about.
    fn jump(&mut self, stride: Option<&Stride>, time: f64, entities: &BodyEntities) -> Vec<Happening> {
        self.touching = Touching::default();
        let found = stride.map(|own| self.advance(own, [time; 2], entities)).unwrap_or_default();
        let pairs: BTreeSet<[Entity; 2]> = found.into_iter().map(|own| own.0).collect();
        let lost: Vec<_> = self.pairs.difference(&pairs).map(|own| (*own, false)).collect();
        let changes = lost.into_iter().chain(pairs.into_iter().map(|own| (own, true)));
        changes.filter_map(|(bodies, is_touching)| self.tell(bodies, time, is_touching)).collect()
    }
}

pub(super) fn follow_playhead(
    playtest: Res<Playtest>,
    entities: Res<BodyEntities>,
    mut happenings: ResMut<Happenings>,
    mut told: Local<Told>,
) {
    let (Some(frame), Some(findings)) = (playtest.frame(), playtest.findings()) else { return };
    let (now, happenings) = (playtest.time(), &mut happenings.0);
    happenings.clear();
    if told.lap != playtest.lap {
        let time = told.time;
        happenings.extend(told.jump(None, time, &entities));
        *told = Told { lap: playtest.lap, ..Told::default() };
    }

    let from = told.time.min(now);
    let strides = playtest
        .recording()
        .strides([from, now])
        .chain(playtest.previewed())
        .filter(|own| Arc::ptr_eq(own.mechanism(), frame.mechanism()));
    told.is_adrift |= entities.is_changed() || now < told.time;
    for stride in strides {
        if std::mem::take(&mut told.is_adrift) {
            happenings.extend(told.jump(Some(stride), from.max(stride.start()), &entities));
        }
        for (bodies, change) in told.advance(stride, [from, now], &entities) {
            happenings.extend(told.tell(bodies, change.time, change.is_touching));
        }
    }
    told.time = now;

    for (place, check) in findings.questions().checks.iter().enumerate() {
        let verdict = findings.check(place);
        let time = verdict.time.unwrap_or(check.during.map_or(findings.duration, |[_, to]| to.min(findings.duration)));
        if verdict.standing != Standing::Failed || time > now {
            told.failed.remove(&check.name);
        } else if told.failed.insert(check.name.clone()) {
            happenings.push(Happening::Failure(check.name.clone(), time));
        }
    }
    let was_halted = std::mem::replace(&mut told.is_halted, playtest.is_halted());
    happenings.extend(playtest.halt().filter(|_| told.is_halted && !was_halted).cloned().map(Happening::Halt));
}
