//! Conics, splines, tangent circles, offsets and fillets, against closed forms.

use std::f64::consts::{PI, SQRT_2};

use clickwork::{Blame, Model, Source};

use crate::support::*;

#[track_caller]
fn assert_gives(table: &[(&str, &[f64])], share: f64) {
    for (expression, expected) in table {
        let found = value(&open(&format!("[sketch]\nv = '{expression}'")), "v");
        let size = expected.iter().fold(1.0, |size: f64, number| size.max(number.abs()));
        let agrees =
            found.len() == expected.len() && found.iter().zip(*expected).all(|(a, b)| (a - b).abs() <= share * size);
        assert!(agrees, "{expression} gave {found:?}, not {expected:?}");
    }
}

#[test]
fn conics_and_splines_are_measured_exactly() {
    // The arc of y = x² / 4 from 0 to 2, and the ellipse's perimeter from 4 a E(e) with E(√3 / 2) = 1.2110560275684594.
    let parabola = SQRT_2 + 1f64.asinh();
    assert_gives(
        &[
            ("length(parabola([0, 1], [0, 0], [0, 7], [2, -3]))", &[parabola]),
            ("length(conic([0, 0], [1, 0], [2, 1], 0.5))", &[parabola]),
            ("length(ellipse([3, 4], 2, 1, 70))", &[8.0 * 1.211_056_027_568_459_4]),
            ("curvature(ellipse([0, 0], 5, 3), 0) + curvature(ellipse([0, 0], 5, 3), 0.25)", &[5.0 / 9.0 + 3.0 / 25.0]),
            ("along(conic([10, 0], [10, 10], [0, 10], sqrt(2) - 1), 1 / 3)", &[5.0 * 3f64.sqrt(), 5.0]),
            ("end(hyperbola([5, 0], [3, 0], 5 / 3, [0, -4], [0, 4]))", &[3.0 * SQRT_2, 4.0]),
            (
                "intersect(line([0, 2], [1, 2]), conic([1, 8], [1.6, 5], [3.2, 2.5], [5, 1.6], [8, 1]), first)",
                &[4.0, 2.0],
            ),
            ("project([9, 0], conic([5, 0], [3, 2.4], [0, 3], [-4, 1.8], [0, -3]))", &[5.0, 0.0]),
            (
                "length(nurbs(2, [1, sqrt(0.5), 1, sqrt(0.5), 1], [0, 0, 0, 1, 1, 2, 2, 2], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0]))",
                &[PI],
            ),
            ("start(nurbs(3, [1, 1, 1, 1], [0, 1, 2, 3, 4, 5, 6, 7], [0, 0], [6, 0], [6, 6], [0, 6]))", &[5.0, 1.0]),
            ("along(nurbs(3, [0, 0], [0, 8], [8, 8], [8, 0]), 0.5)", &[4.0, 6.0]),
            (
                "[angle(spline(80, -30, [0, 0], [4, 1], [9, 0]), 0), angle(spline(80, -30, [0, 0], [4, 1], [9, 0]), 1)]",
                &[80.0, -30.0],
            ),
        ],
        1e-12,
    );
}

#[test]
fn a_join_matches_its_neighbours_as_far_as_it_is_asked_to() {
    let joined = |order: &str| format!("join(arc([0, 0], 4, 0, 90), reverse(arc([-12, -3], 2, 100, 200)), {order})");
    let [tangent, curvature] = ["tangent", "curvature, 1.3"].map(joined);
    assert_gives(
        &[
            (
                &format!("start({0}) + end({0})", joined("position")),
                &[-12.0 + 2.0 * 200f64.to_radians().cos(), 1.0 + 2.0 * 200f64.to_radians().sin()],
            ),
            (&format!("[cos(angle({tangent}, 0)), angle({tangent}, 1)]"), &[-1.0, 110.0]),
            (&format!("[curvature({curvature}, 0), curvature({curvature}, 1)]"), &[0.25, -0.5]),
        ],
        1e-11,
    );
}

#[test]
fn regions_bounded_by_conics_have_their_section_properties() {
    assert_gives(
        &[
            ("area(ellipse([3, 4], 20, 8, 30))", &[160.0 * PI]),
            (
                "[ixx(ellipse([3, 4], 20, 8)), iyy(ellipse([3, 4], 20, 8))]",
                &[PI * 20.0 * 512.0 / 4.0, PI * 8000.0 * 2.0],
            ),
            ("area(outline(conic([-10, 0], [0, 20], [10, 0], 0.5)))", &[400.0 / 3.0]),
            ("centroid(outline(conic([-10, 0], [0, 20], [10, 0], 0.5)))", &[0.0, 4.0]),
            ("area(intersection(ellipse([0, 0], 5, 3), ellipse([0, 0], 5, 3, 90)))", &[60.0 * 0.6f64.atan()]),
        ],
        2e-7,
    );
    assert_gives(&[("[area(ellipse([0, 0], 300, 1)), 4 * ixx(ellipse([0, 0], 300, 1))]", &[300.0 * PI; 2])], 2e-6);
}

#[test]
fn offsets_and_fillets_have_their_closed_form_areas() {
    let ell = "polygon([0, 0], [10, 0], [10, 4], [4, 4], [4, 10], [0, 10])";
    let spandrel = 1.0 - PI / 4.0;
    assert_gives(
        &[
            (&format!("area(offset({ell}, 1))"), &[64.0 + 40.0 + 5.0 * PI / 4.0 - 1.0]),
            (&format!("area(offset({ell}, -1))"), &[28.0 + spandrel]),
            (&format!("area(offset({ell}, -3))"), &[0.0]),
            ("area(offset(difference(circle([0, 0], 9), circle([1, 0], 2)), 1))", &[99.0 * PI]),
            ("area(offset(difference(circle([0, 0], 9), circle([1, 0], 2)), 3))", &[144.0 * PI]),
            (
                "area(offset(union(circle([0, 0], 3), circle([9, 0], 3), rect([4.5, 0], 9, 1)), -1))",
                &[8.0 * PI + 2.0 * neck_tip()],
            ),
            ("area(offset(ellipse([0, 0], 2, 1), 0.3))", &[2.0 * PI + 0.3 * 8.0 * 1.211_056_027_568_459_4 + 0.09 * PI]),
            (&format!("area(fillet({ell}, 2))"), &[64.0 - 4.0 * 4.0 * spandrel]),
            (&format!("area(fillet({ell}, 3, [5, 5]))"), &[64.0 + 9.0 * spandrel]),
            ("area(fillet(rect([0, 0], 6, 6), 3))", &[9.0 * PI]),
        ],
        2e-7,
    );
}

/// What a disc of radius 3 shrunk by 1 gains towards a neck of width 1: the room between arcs of radius 1 about the
/// neck's two corners, less their sectors.
fn neck_tip() -> f64 {
    let (half, reach) = ((0.5f64 / 3.0).asin(), 8.75f64.sqrt() - 0.75f64.sqrt());
    let corner_angle = (0.75f64.sqrt()).atan2(0.5);
    reach * 0.5 - (PI / 2.0 - half - corner_angle) - 4.0 * half
}

#[test]
fn a_random_offset_holds_exactly_the_points_within_its_distance() {
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..60 {
        let corners: Vec<String> =
            (0..9).map(|corner| format!("polar([0, 0], {}, {})", 3.0 + 7.0 * rng.f64(), 40 * corner)).collect();
        let bite = format!("circle([{}, 1], {})", 6.0 * rng.f64(), 1.0 + 2.0 * rng.f64());
        let (shape, distance) =
            (format!("difference(polygon({}), {bite})", corners.join(", ")), [-0.7, 0.4, 2.5][rng.usize(..3)]);
        let model = open(&format!(
            "[parts]\na = {{ shape = '{shape}' }}\nb = {{ shape = 'offset({shape}, {distance})', z = 9 }}"
        ));
        let run = model.start();
        let [region, moved] = [1, 2].map(|body| &run.mechanism().bodies[body].pieces[0].region);
        for point in (0..300).map(|_| [rng.f64(), rng.f64()].map(|share| 26.0 * share - 13.0).into()) {
            assert_eq!(
                moved.contains(point),
                region.signed_distance(point) < distance,
                "{shape} by {distance} at {point}"
            );
        }
    }
}

#[test]
fn tangent_circles_touch_both_things_on_the_chosen_sides() {
    let (floor, wall) = ("line([0, 0], [9, 0])", "line([0, 0], [0, 9])");
    assert_gives(
        &[
            (&format!("center(circle({floor}, left, {wall}, right, 2))"), &[2.0, 2.0]),
            (&format!("center(circle({floor}, left, circle([0, 5], 3), outside, 2, second))"), &[4.0, 2.0]),
            (&format!("center(circle({floor}, left, circle([0, 5], 7), inside, 2, first))"), &[-4.0, 2.0]),
            ("center(circle(circle([0, 0], 1), outside, circle([5, 0], 2), outside, 2, left))", &[1.8, 2.4]),
            ("start(fillet(circle([0, 0], 1), inside, circle([8, 0], 1), inside, 6, right))", &[-0.8, 0.6]),
            (&format!("end(fillet({floor}, left, {wall}, right, 2))"), &[0.0, 2.0]),
            ("length(fillet([9, 0], [0, 0], [9, 9], 1))", &[0.75 * PI]),
        ],
        1e-12,
    );
}

#[test]
fn a_curve_that_cannot_be_made_says_why() {
    for (expression, blame, words) in [
        ("fillet(rect([0, 0], 6, 4), 3)", Blame::Design, "does not fit"),
        ("fillet([1, 0], [0, 0], [0, 9], 2)", Blame::Design, "does not fit"),
        (
            "circle(circle([0, 0], 1), outside, circle([9, 0], 1), outside, 2, left)",
            Blame::Design,
            "no circle of radius 2",
        ),
        ("conic([0, 0], [1, 1], [2, 2], [3, 0], [4, 7])", Blame::Design, "in line"),
        ("conic([1, 8], [2, 4], [-2, -4], [4, 2], [8, 1])", Blame::Design, "one branch"),
        ("centroid(offset(rect([9, 9], 4, 2), -1))", Blame::Design, "no centroid"),
        ("conic([0, 0], [1, 1], [2, 0], 1)", Blame::Input, "rho"),
        ("hyperbola([1, 0], [0, 0], 1, [0, 1], [0, -1])", Blame::Input, "eccentricity"),
        ("nurbs(3, [0, 0], [1, 1], [2, 0])", Blame::Input, "at least 4 points"),
        ("nurbs(2, [1, 1, 1], [0, 0, 1, 1], [0, 0], [1, 1], [2, 0])", Blame::Input, "need 6 knots"),
        ("join(line([0, 0], [1, 0]), line([2, 2], [3, 3]), smooth)", Blame::Input, "position"),
    ] {
        let error =
            Model::open(Source::new("test", format!("format = 1\n[sketch]\nv = '{expression}'"))).err().unwrap();
        assert!(error.blame() == blame && error.to_string().contains(words), "{error}");
    }
}
