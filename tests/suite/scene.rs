//! Models in a Bevy app: rigs, components, contacts, messages, assets and meshes.

use std::time::Duration;

use bevy::asset::io::{AssetSourceBuilder, AssetSourceEvent, AssetSourceId, AssetWatcher};
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy::time::{TimePlugin, TimeUpdateStrategy};
use clickwork::{
    Bending, CheckFailed, ClickworkPlugins, Constraint, Contact, Dependants, Edit, Edits, GeometricNode, Gmp, GmpValue,
    Halted, InRig, MainRig, ModelFile, PartBody, PartJoint, PartMesh, PartMeshPlugin, PartPose, Playtest, Rig, Source,
    SubAssembly, Supports, TouchEnded, TouchStarted, example,
};

use crate::support::assert_near;

fn source(text: &str) -> Source {
    Source::new("test", format!("format = 1\n{text}"))
}

/// An app, and a way to tell its asset server that a file has been saved, as Bevy's file watcher would.
struct Stage(App, Box<dyn Fn(&str)>);

struct Watcher;

impl AssetWatcher for Watcher {}

impl Stage {
    fn new() -> Self {
        Self::with_assets("assets")
    }

    /// Its clock stands still.
    fn with_assets(folder: &str) -> Self {
        let mut app = App::new();
        let (teller, changes) = std::sync::mpsc::channel();
        let source = AssetSourceBuilder::platform_default(folder, None).with_watcher(move |sender| {
            _ = teller.send(sender);
            Some(Box::new(Watcher))
        });
        app.register_asset_source(AssetSourceId::Default, source);
        let assets = AssetPlugin { file_path: folder.into(), watch_for_changes_override: Some(true), ..default() };
        app.add_plugins((
            TaskPoolPlugin::default(),
            TimePlugin,
            TransformPlugin,
            assets,
            ClickworkPlugins,
            PartMeshPlugin,
        ))
        .init_asset::<Mesh>()
        .init_asset::<StandardMaterial>()
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO));
        let sender = changes.recv().unwrap();
        Self(app, Box::new(move |file| sender.try_send(AssetSourceEvent::ModifiedAsset(file.into())).unwrap()))
    }

    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        let rig = self.0.world_mut().spawn(bundle).id();
        self.0.update();
        rig
    }

    fn rig(&mut self, rig: Entity) -> Mut<'_, Rig> {
        self.0.world_mut().get_mut(rig).unwrap()
    }

    fn edit(&mut self, rig: Entity, edit: Edit) {
        self.rig(rig).edit(edit);
        self.0.update();
        assert_eq!(self.rig(rig).faults().reports(), []);
    }

    /// One frame, however long it takes to work out.
    fn play(&mut self, rig: Entity, seconds: f64) {
        self.rig(rig).playtest_mut().advance(seconds, Duration::MAX);
        self.0.update();
    }

    fn all<C: Component>(&mut self) -> Vec<Entity> {
        let world = self.0.world_mut();
        world.query_filtered::<Entity, With<C>>().iter(world).collect()
    }

    fn find(&mut self, rig: Entity, name: &str) -> Entity {
        let is_it = |own: &Entity| {
            self.get::<InRig>(*own).0 == rig && self.0.world().get::<Name>(*own).is_some_and(|own| &**own == name)
        };
        let members =
            self.0.world().try_query_filtered::<Entity, With<InRig>>().unwrap().iter(self.0.world()).find(is_it);
        members.unwrap_or_else(|| panic!("no `{name}`"))
    }

    fn get<C: Component>(&self, entity: Entity) -> &C {
        self.0.world().get(entity).unwrap()
    }

    fn place(&self, entity: Entity) -> Vec3 {
        self.get::<GlobalTransform>(entity).translation()
    }

    fn drain<M: Message>(&mut self) -> Vec<M> {
        self.0.world_mut().resource_mut::<Messages<M>>().drain().collect()
    }
}

const PUCK: &str = "[params]\npace = 20\n[parts]\npuck = { shape = 'circle([0, 0], 5)', velocity = ['pace', 0] }";
/// It falls 50 mm, and then bounces for ever.
const BOUNCE: &str = "gravity = [0, -10000]\n[materials.steel]\nrestitution = 1\nstrength = 1e6\n[parts]
    floor = { shape = 'rect([0, -5], 200, 10)', fixed = true }\nball = { shape = 'circle([0, 55], 5)' }";

#[test]
fn rigs_and_the_main_model_run_apart_each_under_its_own_transform() {
    let mut stage = Stage::new();
    stage.0.world_mut().resource_mut::<Edits>().push(Edit::Open(source(PUCK)));
    let turned = Transform::from_xyz(0.0, 0.0, 7.0)
        .with_rotation(Quat::from_rotation_z(90f32.to_radians()))
        .with_scale(Vec3::splat(0.5));
    let [slow, fast] = [Transform::IDENTITY, turned].map(|own| stage.spawn((Rig::new(source(PUCK)), own)));
    stage.edit(fast, Edit::param("pace", 100));
    stage.0.world_mut().resource_mut::<Playtest>().advance(3.0, Duration::MAX);
    [slow, fast].into_iter().for_each(|rig| stage.play(rig, 1.0));

    let main = stage.all::<MainRig>()[0];
    for (rig, known) in [(main, Vec3::X * 60.0), (slow, Vec3::X * 20.0), (fast, Vec3::new(0.0, 50.0, 7.0))] {
        let puck = stage.find(rig, "puck");
        assert!(stage.place(puck).abs_diff_eq(known, 1e-4), "{}", stage.place(puck));
    }
    // Had another rig's edit seemed to be its own, it would have been redesigned in mid run.
    assert!(!stage.rig(slow).playtest().is_patched() && !stage.0.world().resource::<Playtest>().is_patched());

    stage.rig(slow).edit(Edit::param("pace", "nonsense"));
    stage.0.update();
    assert!(stage.rig(slow).faults().reports().len() == 1 && stage.rig(fast).faults().reports().is_empty());
}

#[test]
fn despawning_a_rig_leaves_nothing_and_the_main_one_comes_back() {
    let mut stage = Stage::new();
    stage.0.update();
    let rig = stage.spawn(Rig::new(example("jansen").unwrap()));
    stage.play(rig, 0.1);
    assert!(!stage.all::<Contact>().is_empty() && !stage.all::<PartMesh>().is_empty());
    stage.0.world_mut().despawn(rig);
    stage.0.update();
    assert_eq!([stage.all::<InRig>(), stage.all::<Supports>(), stage.all::<PartMesh>()].concat(), []);

    for edit in [Edit::Open(source(PUCK)), Edit::param("pace", 3), Edit::Open(source(PUCK))] {
        let main = stage.all::<MainRig>()[0];
        stage.0.world_mut().despawn(main);
        stage.0.world_mut().resource_mut::<Edits>().push(edit);
        stage.0.update();
        let main = stage.all::<MainRig>()[0];
        let puck = stage.find(main, "puck");
        assert_eq!(stage.get::<ChildOf>(puck).parent(), main);
    }
}

#[test]
fn play_follows_the_virtual_clock() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(PUCK)));
    stage.0.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(20)));
    stage.0.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(0.25);
    (0..40).for_each(|_| stage.0.update());
    // A frame on a busy machine may run out of patience, which loses time but never gains it.
    let time = stage.rig(rig).playtest().time();
    assert!((0.1..0.2 + 1e-9).contains(&time), "{time}");
    stage.0.world_mut().resource_mut::<Time<Virtual>>().pause();
    (0..5).for_each(|_| stage.0.update());
    assert_eq!(stage.rig(rig).playtest().time(), time);
}

#[test]
fn every_copy_segment_and_elastic_part_is_an_entity_with_a_mesh_where_the_frame_has_it() {
    for (name, seconds) in [("hopper", 0.02), ("snap-fit", 0.3), ("buckle", 0.2), ("shutter", 0.3)] {
        let mut stage = Stage::new();
        let rig = stage.spawn(Rig::new(example(name).unwrap()));
        stage.play(rig, seconds);
        let frame = stage.rig(rig).playtest().frame().unwrap();
        let (mechanism, entities) = (frame.mechanism(), stage.all::<PartBody>());
        assert_eq!(entities.len(), mechanism.drawn_bodies().count(), "{name}");
        assert_eq!(stage.all::<Bending>().len(), mechanism.elastic_parts.len());
        for entity in entities {
            let (index, body) = (stage.get::<PartBody>(entity).index(), stage.get::<PartBody>(entity).body());
            assert!(stage.get::<Name>(entity).starts_with(&*body.name));
            assert_eq!(stage.get::<PartPose>(entity).0, frame.motion(index));
            let known = Vec3::from_slice(body.plane.to_world(frame.track(index, body.center), 1.0).cast().as_slice());
            let drawn = Vec3::new(body.center.x as f32, body.center.y as f32, 1.0);
            assert!(stage.get::<GlobalTransform>(entity).transform_point(drawn).abs_diff_eq(known, 1e-3), "{name}");
            if !body.pieces.is_empty() {
                let mesh = stage.get::<Mesh3d>(stage.get::<Children>(entity)[0]);
                assert!(stage.0.world().resource::<Assets<Mesh>>().get(mesh).unwrap().count_vertices() > 0);
            }
        }
    }
}

#[test]
fn the_mesh_of_an_elastic_part_bends_as_a_cantilever_does() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(
        "[parts]\nbeam = { shape = 'rect([25, 0], 50, 1)', thickness = 5, elastic = true }
        wall = { shape = 'rect([-4, 0], 10, 10)', thickness = 5, fixed = true }
        [joints]\nroot = { kind = 'weld', parts = ['wall', 'beam'], at = [0, 0] }
        [forces]\ntip = { part = 'beam', at = [50, 0], force = [0, -2] }\n[run]\nstart = 'rest'",
    )));
    stage.play(rig, 0.01);
    let beam = stage.find(rig, "beam");
    let mesh = stage.get::<Children>(beam)[0];
    let meshes = stage.0.world().resource::<Assets<Mesh>>();
    let points = meshes
        .get(stage.get::<Mesh3d>(mesh))
        .unwrap()
        .attribute(Mesh::ATTRIBUTE_POSITION)
        .unwrap()
        .as_float3()
        .unwrap();
    let lowest = points
        .iter()
        .map(|own| stage.get::<GlobalTransform>(mesh).transform_point((*own).into()).y)
        .fold(0.0, f32::min);
    // P L³ / 3 E I, for a length between 49 and 50 that is free to bend.
    assert_near(f64::from(-lowest) - 0.5, 2.0 * 49.5f64.powi(3) / (3.0 * 2e5 * 5.0 / 12.0), 0.06);
}

#[test]
fn fewer_copies_leave_fewer_entities() {
    let mut stage = Stage::new();
    let text = "[params]\nn = 5\n[parts]\nbead = { shape = 'circle([0, 0], 1)', copies = ['n', 1], spacing = [3, 3] }";
    let rig = stage.spawn(Rig::new(source(text)));
    let second = stage.find(rig, "bead (2)");
    stage.edit(rig, Edit::param("n", 2));
    assert_eq!((stage.all::<PartBody>().len(), stage.all::<PartMesh>().len()), (3, 2));
    assert_eq!(stage.find(rig, "bead (2)"), second);
}

#[test]
fn blows_within_one_frame_are_all_told_at_their_times_and_observed_in_order() {
    #[derive(Resource, Default)]
    struct Heard(Vec<bool>);
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(BOUNCE)));
    let [floor, ball] = ["floor", "ball"].map(|name| stage.find(rig, name));
    stage
        .0
        .init_resource::<Heard>()
        .world_mut()
        .entity_mut(ball)
        .observe(|_: On<TouchStarted>, mut heard: ResMut<Heard>| heard.0.push(true))
        .observe(|_: On<TouchEnded>, mut heard: ResMut<Heard>| heard.0.push(false));
    stage.play(rig, 0.6);
    let started = stage.drain::<TouchStarted>();
    assert_eq!((started.len(), stage.drain::<TouchEnded>().len()), (3, 3));
    for (touch, known) in started.into_iter().zip([0.1, 0.3, 0.5]) {
        assert_near(touch.time, known, 5e-4);
        assert_eq!([touch.entity, touch.other], [floor, ball]);
    }
    assert_eq!(stage.0.world().resource::<Heard>().0, [true, false].repeat(3));
}

#[test]
fn a_contact_lasts_for_one_touch() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(BOUNCE)));
    stage.play(rig, 0.4);
    let blows: Vec<f64> = stage.drain::<TouchStarted>().iter().map(|own| own.time).collect();
    let mut contact_at = |time: f64| {
        stage.rig(rig).playtest_mut().seek(time);
        stage.0.update();
        stage.all::<Contact>()
    };
    let first = contact_at(blows[0] + 2e-6);
    assert_eq!((first.len(), contact_at(blows[0] + 4e-6)), (1, first.clone()));
    let second = contact_at(blows[1] + 2e-6);
    assert!(second.len() == 1 && second != first);
    assert_eq!(contact_at(0.2), []);
}

#[test]
fn every_start_of_a_touch_has_its_end_however_the_playhead_and_the_design_are_moved() {
    let text = "gravity = [0, -9810]\n[params]\nn = 3\nr = 2\n[parts]\nfloor = { shape = 'rect([0, -5], 200, 10)', fixed = true }
        bead = { shape = 'circle([0, 3], r)', copies = ['n', 2], spacing = [6, 6] }";
    for mut rng in (0..6).map(fastrand::Rng::with_seed) {
        let (mut stage, mut touching) = (Stage::new(), std::collections::BTreeMap::new());
        let rig = stage.spawn(Rig::new(source(text)));
        for _ in 0..60 {
            let mut own = stage.rig(rig);
            match rng.u8(..12) {
                0 => own.playtest_mut().seek(0.2 * rng.f64()),
                1 if rng.bool() => own.playtest_mut().rewind(),
                2 => own.edit(Edit::param("n", rng.u8(1..5))),
                3 => own.edit(Edit::param("r", 1.9 + 0.1 * rng.f64())),
                _ => {}
            }
            stage.0.update();
            stage.play(rig, 0.03 * rng.f64() + 1e-3);
            let starts = stage.drain::<TouchStarted>().into_iter().map(|own| ([own.entity, own.other], 1));
            let ends = stage.drain::<TouchEnded>().into_iter().map(|own| ([own.entity, own.other], -1));
            starts.chain(ends).for_each(|(pair, change)| *touching.entry(pair).or_insert(0) += change);
            assert!(touching.values().all(|count| (0..=1).contains(count)));
            for contact in stage.all::<Contact>().into_iter().map(|own| stage.get::<Contact>(own)) {
                // What bears a good share of a bead's weight, which is 3 mN, is in touch. Or it is landing gently, which
                // is braked before the two overlap.
                let is_landing = contact.touch.depth == 0.0;
                let is_announced = touching.get(&contact.bodies) == Some(&1);
                assert!(contact.touch.force.norm() < 1e-3 || is_announced || is_landing, "{contact:?}");
            }
        }
        assert!(!touching.is_empty());
    }
}

#[test]
fn a_failed_check_and_a_jam_are_each_told_once_when_the_playhead_reaches_them() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(
        "[parts]\nram = { shape = 'rect([0, 0], 10, 10)' }\nwall = { shape = 'rect([15, 0], 10, 20)', fixed = true }
        [joints]\nrail = { kind = 'prismatic', parts = ['ground', 'ram'], at = [0, 0], direction = 0 }
        [drives]\npush = { joint = 'rail', speed = 10 }\n[checks]\nshort = { always = 'travel(rail) < 3' }",
    )));
    let (mut failures, mut halts) = (Vec::new(), Vec::new());
    for frame in 0..10 {
        stage.play(rig, 0.08);
        failures.extend(stage.drain::<CheckFailed>().into_iter().map(|own| (frame, own)));
        halts.extend(stage.drain::<Halted>().into_iter().map(|own| (frame, own)));
    }
    let ([(3, failure)], [(6, halt)]) = (&failures[..], &halts[..]) else { panic!("{failures:?} {halts:?}") };
    assert_eq!((failure.entity, halt.entity, failure.check), (rig, rig, Some(stage.find(rig, "short"))));
    assert_near(failure.time, 0.3, 1e-6);
    let [rail, ram] = ["rail", "ram"].map(|name| stage.find(rig, name));
    assert_eq!(stage.get::<PartJoint>(rail).bodies[1], ram);
    assert_near(stage.get::<PartJoint>(rail).travel.unwrap(), 10.0 * halt.halt.time(), 0.1);
}

#[test]
fn the_sketch_is_in_typed_components_that_change_only_where_an_edit_reaches() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(
        "[params]\nreach = 50\n[sketch]\nh = 'free(10)'\ntop = [0, 'h']\nother = 'rect([0, 0], 2, 2)'
        [constraints]\nladder = 'distance([30, 0], top) = reach'
        [nodes]\nhub = { at = [1, 0, 0], rotate = [0, 0, 90] }\ntip = { parent = 'hub', at = ['reach', 0, 0] }",
    )));
    let [h, top, other, ladder, hub, tip] =
        ["h", "top", "other", "ladder", "hub", "tip"].map(|name| stage.find(rig, name));
    assert!(stage.get::<Gmp>(h).is_free && stage.get::<Supports>(top).entities() == [h]);
    assert_eq!(stage.get::<Dependants>(top).entities(), [ladder]);
    assert_eq!(stage.get::<Gmp>(other).polylines().iter().map(Vec::len).collect::<Vec<_>>(), [5]);

    let before = stage.0.world().entity(other).get_ref::<Gmp>().unwrap().last_changed();
    stage.edit(rig, Edit::param("reach", 34));
    assert!(matches!(stage.get::<Gmp>(top).value, GmpValue::Point(own) if own.abs_diff_eq(DVec2::Y * 16.0, 1e-8)));
    assert_eq!(stage.0.world().entity(other).get_ref::<Gmp>().unwrap().last_changed(), before);
    assert_eq!(
        (stage.get::<GeometricNode>(tip).parent, *stage.get::<Constraint>(ladder)),
        (Some(hub), Constraint::Holds)
    );
    assert!(stage.place(tip).abs_diff_eq(Vec3::new(1.0, 34.0, 0.0), 1e-5));

    stage.rig(rig).edit(Edit::param("reach", 20));
    stage.0.update();
    assert_eq!(*stage.get::<Constraint>(ladder), Constraint::Conflicting);

    let registry = stage.0.world().resource::<AppTypeRegistry>().read();
    let reflect = registry.get_with_short_type_path("Gmp").unwrap().data::<ReflectComponent>().unwrap();
    assert_eq!(reflect.reflect(stage.0.world().entity(h)).unwrap().path::<bool>("is_free"), Ok(&true));
}

#[test]
fn sub_assemblies_are_a_hierarchy_that_follows_their_count() {
    let mut stage = Stage::new();
    let rig = stage.spawn(Rig::new(source(
        "[params]\nn = 3\n[assemblies.toe.parts]\nnail = { shape = 'circle([0, 0], 1)' }
        [assemblies.foot.instances]\ntoes = { of = 'toe', count = 2, at = '[3 * i, 0]' }
        [instances]\nfeet = { of = 'foot', count = 'n', at = '[0, 5 * i]' }",
    )));
    let line = ["feet[1].toes[0].nail", "feet[1].toes[0]", "feet[1]"].map(|name| stage.find(rig, name));
    assert_eq!(line.map(|own| stage.get::<ChildOf>(own).parent()), [line[1], line[2], rig]);
    assert_eq!(stage.all::<SubAssembly>().len(), 9);
    stage.edit(rig, Edit::param("n", 2));
    assert_eq!((stage.all::<SubAssembly>().len(), stage.find(rig, "feet[1].toes[0].nail")), (6, line[0]));
}

#[test]
fn a_model_loads_as_an_asset_with_the_files_beside_it_and_reloads_as_it_runs() {
    let folder = tempfile::tempdir().unwrap();
    let write =
        |name: &str, text: &str| std::fs::write(folder.path().join(name), format!("format = 1\n{text}")).unwrap();
    write("puck.toml", PUCK);
    write("model.toml", "[instances]\na = { of = 'puck.toml' }");
    let mut stage = Stage::with_assets(folder.path().to_str().unwrap());
    let server = stage.0.world().resource::<AssetServer>().clone();
    let rig = stage.spawn(ModelFile(server.load("model.toml")));
    let await_bodies = |stage: &mut Stage, count: usize| {
        let has_come = (0..5000).any(|_| {
            std::thread::sleep(Duration::from_millis(2));
            stage.0.update();
            stage.all::<PartBody>().len() == count
        });
        assert!(has_come, "{:?}", stage.rig(rig).faults().reports());
    };
    await_bodies(&mut stage, 2);
    stage.play(rig, 1.0);

    write("model.toml", "[instances]\na = { of = 'puck.toml' }\nb = { of = 'puck.toml', at = [0, 30] }");
    stage.1("model.toml");
    await_bodies(&mut stage, 3);
    let puck = stage.find(rig, "a.puck");
    assert!(stage.place(puck).abs_diff_eq(Vec3::X * 20.0, 1e-4));

    write("puck.toml", &PUCK.replace("[parts]", "[parts]\npost = { shape = 'circle([-40, 0], 2)', fixed = true }"));
    stage.1("puck.toml");
    await_bodies(&mut stage, 5);
}
