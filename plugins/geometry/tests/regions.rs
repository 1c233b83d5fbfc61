//! Regions against closed forms, set identities and point sampling.

use std::f64::consts::PI;

use clickwork_geometry::{Boolean, Circle, Edge, Motion, Region, ShapeError, Vec2, cross};
use fastrand::Rng;

fn disc(x: f64, y: f64, radius: f64) -> Region {
    Region::disc(Circle { center: Vec2::new(x, y), radius })
}

fn polygon(points: &[(f64, f64)]) -> Result<Region, ShapeError> {
    Region::outline(&points.iter().map(|&(x, y)| Edge::line(Vec2::new(x, y), Vec2::new(x, y))).collect::<Vec<_>>())
}

/// Shapes on a coarse grid, so that shared edges, tangencies and touching corners are common.
fn grid_shape(rng: &mut Rng, scale: f64) -> Region {
    let mut point = || Vec2::new(f64::from(rng.i32(-3..=3)), f64::from(rng.i32(-3..=3))) * scale;
    let (p, q) = (point(), point());
    let mut size = || f64::from(rng.i32(1..=6)) * scale;
    let (a, b) = (size(), size());
    match rng.u8(0..3) {
        0 => Region::rectangle(p, a, b, 0.0),
        1 => Region::disc(Circle { center: p, radius: a / 2.0 }),
        _ => Region::capsule(p, q, a),
    }
}

#[test]
fn plate_with_a_hole_has_its_closed_form_section() {
    let plate = Region::rectangle(Vec2::zeros(), 50.0, 20.0, 0.0);
    let section = plate.combine(Boolean::Difference, &disc(12.0, 0.0, 6.0)).unwrap().section();
    let (hole, area) = (PI * 36.0, 1000.0 - PI * 36.0);
    let x = -12.0 * hole / area;
    assert!((section.area - area).abs() < 1e-10);
    assert!((section.centroid - Vec2::new(x, 0.0)).norm() < 1e-12);
    assert!((section.ixx - (50.0 * 8000.0 / 12.0 - hole * 9.0)).abs() < 1e-8);
    assert!((section.iyy - (20.0 * 125_000.0 / 12.0 - hole * (9.0 + 144.0) - area * x * x)).abs() < 1e-8);
}

#[test]
fn quarter_disc_has_its_closed_form_section() {
    let corner = Region::rectangle(Vec2::new(5.0, 5.0), 10.0, 10.0, 0.0);
    let section = disc(0.0, 0.0, 2.0).combine(Boolean::Intersection, &corner).unwrap().section();
    let offset = 8.0 / (3.0 * PI);
    assert!((section.centroid - Vec2::new(offset, offset)).norm() < 1e-12);
    assert!((section.ixx - (PI - PI * offset * offset)).abs() < 1e-12);
    assert!((section.ixy - (2.0 - PI * offset * offset)).abs() < 1e-12);
}

#[test]
fn booleans_agree_with_areas_and_sampled_points_at_any_scale_and_angle() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let scale = 10f64.powi(rng.i32(-4..=4));
        let turn = Motion::carrying(Vec2::zeros(), Vec2::new(7.0, -3.0) * scale, rng.f64() * f64::from(rng.u8(0..2)));
        let [a, b, c] = [0; 3].map(|_| grid_shape(&mut rng, scale).moved(&turn));
        let a = a.combine(if rng.bool() { Boolean::Union } else { Boolean::Difference }, &c).unwrap();
        let [union, common, rest] = [Boolean::Union, Boolean::Intersection, Boolean::Difference]
            .map(|boolean| a.combine(boolean, &b).unwrap_or_else(|error| panic!("seed {seed}: {error}")));
        let area = |region: &Region| region.section().area / (scale * scale);
        assert!((area(&union) + area(&common) - area(&a) - area(&b)).abs() < 1e-6, "seed {seed}");
        assert!((area(&rest) + area(&common) - area(&a)).abs() < 1e-6, "seed {seed}");
        assert!((a.shared_area(&b) / (scale * scale) - area(&common)).abs() < 1e-6, "seed {seed}");
        for _ in 0..20 {
            let point = turn.point(Vec2::new(rng.f64() - 0.5, rng.f64() - 0.5) * 12.0 * scale);
            let (in_a, in_b) = (a.contains(point), b.contains(point));
            let found = [&union, &common, &rest].map(|region| region.contains(point));
            assert_eq!(found, [in_a || in_b, in_a && in_b, in_a && !in_b], "seed {seed}");
        }
    }
}

#[test]
fn abutting_rectangles_unite_without_a_seam() {
    let [a, b] = [0.0, 2.0].map(|x| Region::rectangle(Vec2::new(x, 0.0), 2.0, 1.0, 0.0));
    assert_eq!(a.combine(Boolean::Union, &b).unwrap().edges().count(), 4);
}

#[test]
fn outlines_run_either_way_and_may_not_cross() {
    assert_eq!(polygon(&[(0.0, 0.0), (0.0, 3.0), (4.0, 0.0)]).unwrap().section().area, 6.0);
    let bow_tie = polygon(&[(0.0, 0.0), (2.0, 2.0), (2.0, 0.0), (0.0, 2.0)]);
    assert_eq!(bow_tie, Err(ShapeError::CrossesItself(Vec2::new(1.0, 1.0))));
    assert_eq!(polygon(&[(0.0, 0.0), (1.0, 1.0), (2.0, 2.0)]), Err(ShapeError::NoArea));
}

#[test]
fn distance_agrees_with_sampled_boundaries() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let a = grid_shape(&mut rng, 1.0);
        let b = grid_shape(&mut rng, 1.0).moved(&Motion::carrying(Vec2::zeros(), Vec2::new(9.0, 2.0), rng.f64()));
        let samples = a.edges().flat_map(|edge| (0..400).map(|step| edge.at(f64::from(step) / 400.0)));
        let sampled = samples.map(|point| b.signed_distance(point).max(0.0)).fold(f64::INFINITY, f64::min);
        assert!((-1e-9..0.02).contains(&(sampled - a.distance(&b))), "seed {seed}");
    }
}

#[test]
fn triangles_cover_an_island_inside_a_hole() {
    let ring = disc(0.0, 0.0, 5.0).combine(Boolean::Difference, &disc(0.0, 0.0, 4.0)).unwrap();
    let mesh = ring.combine(Boolean::Union, &disc(1.0, 0.0, 1.0)).unwrap().triangles(0.02);
    let corners = mesh.indices.iter().map(|corners| corners.map(|index| mesh.points[index as usize]));
    let area: f64 = corners.map(|[a, b, c]| cross(b - a, c - a) / 2.0).sum();
    assert!((area - 10.0 * PI).abs() < 0.01);
}

#[test]
fn gear_teeth_are_as_thick_as_the_involute_says_at_every_radius() {
    let involute = |angle: f64| angle.tan() - angle;
    for teeth in [8, 20, 41, 42, 150] {
        let (gear, pitch) = (Region::gear(Vec2::zeros(), 2.0, teeth, 0.0, 0.05).unwrap(), f64::from(teeth));
        for radius in [pitch - 0.4, pitch, pitch + 0.7, pitch + 1.9] {
            let pressure = (pitch * (PI / 9.0).cos() / radius).acos();
            let half = (PI - 0.05) / (2.0 * pitch) + involute(PI / 9.0) - involute(pressure);
            assert!(
                gear.signed_distance(Vec2::new(half.cos(), half.sin()) * radius).abs() < 1e-5 * pitch,
                "{teeth} teeth at {radius}"
            );
        }
        assert!((gear.bounds().max.x - pitch - 2.0).abs() < 1e-3);
    }
}

#[test]
fn a_closed_spline_through_points_of_a_circle_is_nearly_that_circle_and_has_no_kinks() {
    let points: Vec<Vec2> =
        (0..=16).map(|step| clickwork_geometry::direction(f64::from(step) * PI / 8.0) * 10.0).collect();
    let edges = clickwork_geometry::Curve::spline(&points, None).unwrap().arcs().clone();
    for (edge, next) in edges.iter().zip(edges.iter().cycle().skip(1)) {
        assert!(
            (edge.end - next.start).norm() < 1e-12
                && (edge.tangent_at(edge.end) - next.tangent_at(next.start)).norm() < 1e-9
        );
        assert!((edge.curvature() - next.curvature()).abs() < 1e-3 && (edge.at(0.5).norm() - 10.0).abs() < 1e-3);
    }
    assert!((Region::outline(&edges).unwrap().section().area - 100.0 * PI).abs() < 0.03);
}
