//! Solids against closed forms, and random booleans against what must always hold.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use clickwork_brep::{Pose, Solid, Vec3, Watch, degrees_of, pose};
use clickwork_geometry::Boolean::{self, Difference, Intersection, Union};
use clickwork_geometry::{Region, Vec2};

fn v(x: f64, y: f64, z: f64) -> Vec3 {
    Vec3::new(x, y, z)
}

fn at(solid: Result<Solid, clickwork_brep::SolidError>, place: [f64; 3], degrees: [f64; 3]) -> Solid {
    solid.unwrap().moved(&pose(place.into(), degrees.into()))
}

fn both(a: &Solid, boolean: Boolean, b: &Solid) -> Solid {
    a.combine(boolean, std::slice::from_ref(b)).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "found {found}, expected {expected}");
}

#[track_caller]
fn assert_watertight(solid: &Solid) {
    let mut sides = HashMap::new();
    for [a, b, c] in solid.boundary().unwrap().triangles.iter().copied() {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|side| *sides.entry(side).or_insert(0) += 1);
    }
    assert!(sides.iter().all(|(&(a, b), &count)| count == 1 && sides.get(&(b, a)) == Some(&1)));
}

#[test]
fn primitives_have_their_closed_form_measures() {
    let half_ring = Solid::revolved(Arc::new(Region::rectangle(Vec2::new(4.0, 1.0), 2.0, 2.0, 0.0)), PI);
    // Volume, area, the height of the centroid, and the inertia about z over the volume.
    let table = [
        (Solid::block(v(1.0, 2.0, -3.0)), [24.0, 52.0, -1.5, 20.0 / 12.0]),
        (Solid::pyramid(v(3.0, 3.0, -4.0)), [48.0, 96.0, -1.0, 3.6]),
        (Solid::cylinder(v(3.0, 4.0, 2.0)), [50.0 * PI, 70.0 * PI, 1.0, 12.5]),
        (Solid::cone(v(3.0, 0.0, 4.0)), [12.0 * PI, 24.0 * PI, 1.0, 2.7]),
        (Solid::sphere(3.0), [36.0 * PI, 36.0 * PI, 0.0, 3.6]),
        (Solid::torus(v(5.0, 0.0, 1.0), 2.0), [40.0 * PI * PI, 40.0 * PI * PI, 1.0, 28.0]),
        (half_ring, [16.0 * PI, 32.0 * PI + 8.0, 1.0, 17.0 - (49.0 / (6.0 * PI)).powi(2)]),
    ];
    for (solid, [volume, area, height, gyration]) in table {
        let solid = at(solid, [0.0, 0.0, 10.0], [0.0, 0.0, 30.0]);
        let mass = solid.mass().unwrap();
        assert_watertight(&solid);
        assert_close(mass.volume, volume, 2e-5);
        assert_close(mass.area, area, 5e-5);
        assert_close(mass.centroid.z, 10.0 + height, 2e-5);
        assert_close(mass.inertia.m33 / volume, gyration, 2e-5);
    }
}

#[test]
fn tangent_coplanar_and_equal_faces_work_however_the_whole_is_turned() {
    for whole in [Pose::identity(), pose(v(0.3, -7.1, 100.7), v(17.0, -43.0, 101.0))] {
        let at = |solid, place, degrees| at(solid, place, degrees).moved(&whole);
        let (cube, upright) = (
            at(Solid::block(v(1.0, 1.0, 2.0)), [0.0; 3], [0.0; 3]),
            at(Solid::cylinder(v(1.0, 0.0, 2.0)), [0.0; 3], [0.0; 3]),
        );
        let (across, ball) = (
            at(Solid::cylinder(v(1.0, 0.0, 2.0)), [-1.0, 0.0, 1.0], [90.0, 0.0, 90.0]),
            at(Solid::sphere(1.0), [0.0, 0.0, 1.0], [0.0; 3]),
        );
        let table = [
            (both(&upright, Intersection, &across), 16.0 / 3.0, 16.0),
            (both(&cube, Difference, &upright), 8.0 - 2.0 * PI, 24.0 + 2.0 * PI),
            (both(&cube, Difference, &ball), 8.0 - 4.0 * PI / 3.0, 24.0 + 4.0 * PI),
            (both(&cube, Union, &at(Solid::block(v(1.0, 1.0, 0.7)), [0.1, 0.0, 2.0], [0.0; 3])), 10.8, 30.0),
            (
                both(&upright, Union, &at(Solid::cylinder(v(0.6, 0.8, 3.0)), [0.0, 0.0, 5.0], [180.0, 0.0, 11.0])),
                5.0 * PI,
                12.0 * PI,
            ),
            (both(&upright, Union, &at(Solid::sphere(1.0), [0.0, 0.0, 2.0], [0.0; 3])), 8.0 * PI / 3.0, 7.0 * PI),
            (both(&upright, Difference, &at(Solid::cylinder(v(1.0, 0.0, 2.0)), [0.0; 3], [0.0, 0.0, 13.0])), 0.0, 0.0),
            (both(&cube, Intersection, &at(Solid::block(v(1.0, 1.0, 2.0)), [2.0, 0.3, 0.0], [0.0; 3])), 0.0, 0.0),
        ];
        for (number, (solid, volume, area)) in table.iter().enumerate() {
            let mass = solid.mass().unwrap();
            assert_watertight(solid);
            assert!(
                (mass.volume - volume).abs() <= 1e-4 * volume && (mass.area - area).abs() <= 3e-4 * area,
                "{number}: {} and {}",
                mass.volume,
                mass.area
            );
        }
    }
}

#[test]
fn slanted_faces_that_abut_leave_no_seam() {
    let wedge = |corners: [[f64; 2]; 3]| {
        let edges = corners.map(|corner| clickwork_geometry::Edge::line(corner.into(), corner.into()));
        Solid::extruded(Arc::new(Region::outline(&edges).unwrap()), [0.0, 1.0]).unwrap()
    };
    let (mut rng, base) = (fastrand::Rng::with_seed(4), wedge([[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]]));
    for _ in 0..30 {
        // A block of 1 by 0.5 by 0.6 stands on the slope, somewhere along it.
        let along = 0.2 + 0.5 * rng.f64();
        let block = at(
            Solid::block(v(0.5, 0.25, 0.6)),
            [4.0 * along, 3.0 - 3.0 * along, 0.5],
            [-90.0, 0.0, -0.75f64.atan().to_degrees()],
        );
        assert_close(both(&base, Union, &block).mass().unwrap().area, 24.0 + 1.8, 1e-8);
        let sunk = block.moved(&pose(v(-0.36, -0.48, 0.0), Vec3::zeros()));
        assert_close(both(&base, Difference, &sunk).mass().unwrap().area, 24.0 + 1.8, 1e-8);
    }
}

#[test]
fn faces_keep_their_names_and_gain_inner_loops() {
    let plate = Solid::block(v(10.0, 5.0, 2.0)).unwrap().named("plate");
    let holes =
        [-5.0, 5.0].map(|x| {
            at(Solid::cylinder(v(1.0, 0.0, 2.0)), [x, 0.0, if x < 0.0 { 0.0 } else { 1.0 }], [0.0; 3])
                .named(if x < 0.0 { "through" } else { "blind" })
        });
    let solid = plate.combine(Difference, &holes).unwrap();
    let (names, areas, loops) =
        (solid.face_names(), solid.mass().unwrap().face_areas, solid.boundary().unwrap().loops());
    let found: HashMap<&str, (usize, f64)> = loops
        .iter()
        .map(|(&face, loops)| (names[face as usize].as_str(), (loops.len(), areas[face as usize])))
        .collect();
    assert_eq!(found.len(), 9);
    for (name, count, area) in [
        ("plate.top", 3, 200.0 - 2.0 * PI),
        ("plate.bottom", 2, 200.0 - PI),
        ("plate.left", 1, 20.0),
        ("through.side", 2, 4.0 * PI),
        ("blind.bottom", 1, PI),
    ] {
        assert_eq!(found[name].0, count, "{name}");
        assert_close(found[name].1, area, 1e-5);
    }
    assert_eq!(solid.face("blind.bottom").unwrap().offset(v(5.0, 0.0, 3.0)), Some((2.0, Vec3::z())));
}

/// On a coarse grid and at quarter turns, faces often coincide.
fn random_solid(rng: &mut fastrand::Rng, depth: u32, is_gridded: bool) -> Solid {
    if depth > 0 {
        let boolean = [Union, Union, Difference, Intersection][rng.usize(..4)];
        return both(&random_solid(rng, depth - 1, is_gridded), boolean, &random_solid(rng, depth - 1, is_gridded));
    }
    let mut three = |low: i32, high: i32| {
        [(); 3].map(|()| f64::from(rng.i32(low..=high)) + if is_gridded { 0.0 } else { rng.f64() - 0.5 })
    };
    let ([x, y, z], place, turns) = (three(2, 4), three(-1, 1), three(0, 3));
    let primitives = [
        Solid::block(v(x, y, z)),
        Solid::cylinder(v(x, 0.0, z)),
        Solid::cone(v(x, 0.0, z)),
        Solid::pyramid(v(x, y, z)),
        Solid::sphere(x),
        Solid::torus(v(x, 0.0, 0.0), 1.0),
    ];
    at(primitives[rng.usize(..6)].clone(), place, turns.map(|turn| 90.0 * turn))
}

#[test]
fn random_booleans_are_watertight_and_keep_volume() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..40 {
        let [a, b] = [1, round % 2].map(|depth| random_solid(&mut rng, depth, round % 4 < 2));
        let all = [both(&a, Union, &b), both(&a, Intersection, &b), both(&a, Difference, &b), a, b];
        all.iter().for_each(assert_watertight);
        let [union, shared, rest, a, b] = all.map(|solid| solid.mass().unwrap().volume);
        assert!(
            (union + shared - a - b).abs().max((rest + shared - a).abs()) <= 1e-4 * (a + b),
            "round {round}: {union} + {shared} against {a} + {b}"
        );
    }
}

#[test]
fn sections_add_up_to_the_volume_and_keep_their_arcs() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..6 {
        let solid = random_solid(&mut rng, 1, false);
        let (bounds, count) = (solid.bounds(), 120);
        let step = (bounds.max.z - bounds.min.z) / f64::from(count);
        let sum: f64 = (0..count)
            .map(|slice| solid.section(bounds.min.z + (f64::from(slice) + 0.5) * step).unwrap().section().area * step)
            .sum();
        assert_close(sum, solid.mass().unwrap().volume, 5e-3);
    }
    let stepped = both(&Solid::cone(v(4.0, 0.0, 8.0)).unwrap(), Union, &Solid::cylinder(v(1.0, 0.0, -3.0)).unwrap());
    let slabs = stepped.slabs().unwrap();
    assert_eq!(
        slabs.iter().map(|slab| (slab.z, slab.is_prism, slab.region.edges().count())).collect::<Vec<_>>(),
        [([-3.0, 0.0], true, 1), ([0.0, 8.0], false, 1)]
    );
    assert_close(
        at(Solid::cylinder(v(1.0, 0.0, 20.0)), [0.0; 3], [60.0, 0.0, 0.0]).section(5.0).unwrap().section().area,
        2.0 * PI,
        1e-5,
    );
}

#[test]
fn interference_is_the_shared_volume_and_touching_is_none() {
    let bore = both(&Solid::block(v(5.0, 5.0, 4.0)).unwrap(), Difference, &Solid::cylinder(v(2.0, 0.0, 4.0)).unwrap());
    let shaft = both(
        &Solid::cylinder(v(2.0, 0.0, 9.0)).unwrap(),
        Union,
        &at(Solid::block(v(4.0, 1.0, 1.0)), [0.0, 0.0, 4.0], [0.0; 3]),
    );
    let lens = 4.0 * PI - 8.0 * 0.125f64.acos() + 0.25 * 15.75f64.sqrt();
    for stays_level in [true, false] {
        let mut watch = Watch::new([shaft.clone(), bore.clone()], stays_level);
        assert_eq!(watch.volume([pose(Vec3::zeros(), v(0.0, 0.0, 2.0)), Pose::identity()]), Ok(0.0));
        assert_close(
            watch.volume([pose(v(0.5, 0.0, 0.0), v(0.0, 0.0, 7.0)), Pose::identity()]).unwrap(),
            4.0 * lens,
            if stays_level { 1e-9 } else { 1e-4 },
        );
    }
}

#[test]
fn only_the_branch_that_changes_is_worked_out_again() {
    let branch =
        |radius: f64| both(&Solid::sphere(radius).unwrap(), Difference, &Solid::cone(v(0.77, 0.0, 9.0)).unwrap());
    let (aside, whole) = (pose(v(3.0, 0.0, 0.0), Vec3::zeros()), |radius: f64, aside: &Pose| {
        both(&branch(2.5), Union, &branch(radius).moved(aside))
    });
    let before = whole(1.5, &aside);
    before.boundary().unwrap();
    assert!(branch(2.5).is_ready() && !branch(1.6).is_ready() && !whole(1.6, &aside).is_ready());
    let turn = pose(v(1.1, 2.2, 3.3), v(10.0, 20.0, 30.0));
    assert!(
        both(&branch(2.5).moved(&turn), Union, &branch(1.5).moved(&(turn * aside))).is_ready(),
        "moving all of it changes no shape"
    );
}

#[test]
fn angles_give_back_the_pose_that_they_came_from() {
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let turned = pose(
            Vec3::zeros(),
            Vec3::from_fn(|_, _| if round % 2 == 0 { 360.0 * rng.f64() } else { 90.0 * f64::from(rng.i32(0..4)) }),
        );
        assert!((pose(Vec3::zeros(), degrees_of(&turned)).rotation.matrix() - turned.rotation.matrix()).norm() < 1e-9);
    }
}

#[test]
fn a_plate_loses_just_the_volume_of_its_holes_and_pockets() {
    for seed in 0..40 {
        let (mut rng, mut tools, mut volume) = (fastrand::Rng::with_seed(seed), Vec::new(), 2.0 * 400.0 * PI);
        for place in 0..16 {
            let [from, to] = if seed % 4 == 0 {
                [0.0, 2.0]
            } else {
                [[-1.0, 0.0, 0.5][rng.usize(..3)], [1.5, 2.0, 3.0][rng.usize(..3)]]
            };
            let (size, is_round, is_flipped) = (Vec3::new(1.0 + rng.f64(), 0.0, to - from), rng.bool(), rng.bool());
            let tool = if is_round { Solid::cylinder(size) } else { Solid::block(size + Vec3::y()) };
            let [x, y] = [place % 4, place / 4].map(|own| 8.0 * f64::from(own) - 12.0);
            tools.push(at(
                tool,
                [x, y, if is_flipped { to } else { from }],
                [180.0 * f64::from(is_flipped), 0.0, 90.0 * rng.f64()],
            ));
            volume -= (to.min(2.0) - from.max(0.0)) * if is_round { PI * size.x * size.x } else { 4.0 * size.x };
        }
        let plate = Solid::cylinder(v(20.0, 0.0, 2.0)).unwrap().combine(Difference, &tools).unwrap();
        assert_watertight(&plate);
        assert_close(plate.mass().unwrap().volume, volume, 1e-6);
    }
}
