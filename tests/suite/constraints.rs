//! Late constraints and variational sketches: solutions, branches, and diagnosis.

use std::fmt::Write;

use clickwork::{Blame, Edit, Model, Source};

use crate::support::*;

#[track_caller]
fn assert_at(model: &Model, name: &str, expected: &[f64], tolerance: f64) {
    value(model, name).iter().zip(expected).for_each(|(found, expected)| assert_near(*found, *expected, tolerance));
}

fn rewrite(model: &mut Model, old: &str, new: &str) {
    model.edit(Edit::Reload(Source::new("test.toml", model.source().text().replace(old, new)))).unwrap();
}

const LADDER: &str = "[params]\nlength = 50\n[sketch]\nh = 'free(10)'\ntop = [0, 'h']\nw = 'free(1)'
    [constraints]\nlater = { hold = 'w * w = h', vary = 'w' }\nreach = { hold = 'distance([30, 0], top) = length', vary = 'h' }
    [parts]\nmarker = { shape = 'circle(top, 1)' }\n";

#[test]
fn late_constraints_are_solved_in_order_and_move_the_parts() {
    let mut model = open(LADDER);
    assert_near(value(&model, "w")[0], 40f64.sqrt(), 1e-10);
    assert_eq!((model.diagnosis().freedom, model.diagnosis().largest_system), (0, 1));
    model.edit(Edit::param("length", 34)).unwrap();
    assert_near(model.start().mechanism().bodies[1].center.y, 16.0, 1e-10);
}

#[test]
fn a_constraint_that_cannot_hold_blames_the_design_and_keeps_the_last_geometry() {
    let mut model = open(LADDER);
    let error = model.edit(Edit::param("length", 20)).unwrap_err();
    assert!(error.blame() == Blame::Design && error.to_string().contains("`reach`"), "{error}");
    assert_near(value(&model, "h")[0], 40.0, 1e-10);
    model.edit(Edit::param("length", 78)).unwrap();
    assert_near(value(&model, "h")[0], 72.0, 1e-10);
}

#[test]
fn a_linkage_stays_on_its_branch_through_any_change_of_its_crank() {
    let mut model = open(
        "[params]\nq = 10\n[sketch]\nA = 'polar([0, 0], 30, q)'\nB = 'free([5, 28])'\ntruth = 'intersect(circle(A, 38), circle([8, 0], 28), right)'
        [constraints]\ncoupler = 'distance(A, B) = 38'\nrocker = 'distance([8, 0], B) = 28'",
    );
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..25 {
        model.edit(Edit::param("q", rng.i32(-360..=360))).unwrap();
        (0..2).for_each(|axis| assert_near(value(&model, "B")[axis], value(&model, "truth")[axis], 1e-8));
    }
}

#[test]
fn a_near_dead_point_does_not_flip_a_linkage_and_a_parallelogram_passes_through_its_own() {
    let linkage = |coupler: f64| {
        open(&format!(
            "[params]\nq = 36050\n[sketch]\nA = 'polar([0, 0], 20, q)'\nB = 'free([63, 15])'\nshift = 'B - A'
            truth = 'intersect(circle(A, {coupler}), circle([50, 0], 20 + 2 * ({coupler} - 50)), left)'
            [constraints]\ncoupler = 'distance(A, B) = {coupler}'\nrocker = 'distance([50, 0], B) = 20 + 2 * ({coupler} - 50)'"
        ))
    };
    let (mut near, mut exact) = (linkage(50.001), linkage(50.0));
    for angle in [36230, 36410, 35000, 35190, 36050] {
        [&mut near, &mut exact].into_iter().for_each(|model| model.edit(Edit::param("q", angle)).unwrap());
        assert_at(&near, "B", &value(&near, "truth"), 1e-6);
        assert_at(&exact, "shift", &[50.0, 0.0], 1e-6);
    }
}

#[test]
fn a_dimension_edited_in_its_own_constraint_is_followed_through_a_half_turn() {
    let mut model = open(
        "[sketch]\nA = 'free([28, 9])'\nB = 'free([5, 28])'\ntruth = 'intersect(circle(A, 38), circle([8, 0], 28), right)'
        [constraints]\ncrank = 'norm(A) = 30'\nturn = 'angle([0, 0], A) = 10'\ncoupler = 'distance(A, B) = 38'\nrocker = 'distance([8, 0], B) = 28'",
    );
    for (old, new) in [(10, 180), (180, 200), (200, 370), (370, -170)] {
        rewrite(&mut model, &format!("A) = {old}'\ncoupler"), &format!("A) = {new}'\ncoupler"));
        assert_at(
            &model,
            "A",
            &[30.0 * f64::from(new).to_radians().cos(), 30.0 * f64::from(new).to_radians().sin()],
            1e-9,
        );
        assert_at(&model, "B", &value(&model, "truth"), 1e-8);
    }
}

#[test]
fn free_values_move_as_little_as_possible() {
    let model = open(
        "[sketch]\nP = 'free([4, 3])'\nfoot = 'project([4, 3], ellipse([0, 0], 5, 2))'\nA = 'free([0, 1])'\nB = 'free([10, 5])'\nw = 'free(1)'\nh = 'free(5)'
        [constraints]\noval = '(x(P) / 5)^2 + (y(P) / 2)^2 = 1'\nlevel = 'is_horizontal(A, B)'\nsize = 'w * h = 12'",
    );
    assert_at(&model, "P", &value(&model, "foot"), 1e-7);
    assert_at(&model, "A", &[0.0, 3.0], 1e-10);
    assert_at(&model, "B", &[10.0, 3.0], 1e-10);
    // At the nearest point the move is along the gradient [h, w].
    let (w, h) = (value(&model, "w")[0], value(&model, "h")[0]);
    assert_near((w - 1.0) * w - (h - 5.0) * h, 0.0, 1e-6);
    assert_eq!(model.diagnosis().freedom, 5);
}

#[test]
fn relations_hold_at_every_scale() {
    for scale in [1e-4, 1.0, 1e4] {
        let model = open(&format!(
            "[params]\nk = {scale}\n[sketch]\nA = 'free(k * [1, -1])'\nB = 'free(k * [9, 1])'\nC = 'free(k * [11, 7])'\nD = 'free(k * [-2, 5])'
            M = 'free(k * [-9, 5])'\nZ = 'free(k * [3, 2])'\nr = 'free(k * 2)'\nbase = 'line(A, B)'\nside = 'line(B, C)'\ntop = 'line(C, D)'
            wheel = 'circle(Z, r)'\nfound = '(Z + M + D + [r, 0]) / k'
            [constraints]\nhome = 'A = [0, 0]'\nlevel = 'is_horizontal(base)'\nlong = 'length(base) = 10 * k'\nsquare = 'is_perpendicular(base, side)'
            lid = 'is_parallel(top, base)'\nplumb = 'is_vertical(A, D)'\nsize = 'area(polygon(A, B, C, D)) = 60 * k^2'
            a = 'is_tangent(base, wheel)'\nb = 'is_tangent(wheel, top)'\nc = 'is_on(Z, line(A, C))'\nimage = 'is_symmetric(C, M, line(A, D))'"
        ));
        assert_at(&model, "found", &[5.0 - 10.0 + 3.0, 3.0 + 6.0 + 6.0], 1e-9);
        assert_eq!((model.diagnosis().freedom, model.diagnosis().redundant.len()), (0, 0));
    }
}

#[test]
fn curves_that_share_an_end_become_tangent_without_seeming_redundant() {
    let model = open(
        "[sketch]\nM = 'free([13, 2])'\nbend = 'arc([10, 0], M, [10, 8])'\nZ = 'center(bend)'\nh = 'free(4)'
        [constraints]\nsmooth = 'is_tangent(line([0, 0], [10, 0]), bend)'\nrest = 'is_tangent(line([0, h], [1, h]), ellipse([0, 0], 4, 2, 45))'",
    );
    assert_at(&model, "Z", &[10.0, 4.0], 1e-10);
    assert_at(&model, "h", &[10f64.sqrt()], 1e-10);
    assert!(model.diagnosis().redundant.is_empty());
}

/// A strip of triangles on two fixed points, from a rough start, with its constraints in a random order.
fn strip(count: usize, rng: &mut fastrand::Rng) -> String {
    let mut text = "[sketch]\nP0 = [0, 0]\nP1 = [5, 8]\n".to_owned();
    let mut rules = Vec::new();
    for point in 2..count + 2 {
        let [x, y] = [5 * point, 8 * (point % 2)].map(|true_place| true_place as f64 + 2.0 * rng.f64() - 1.0);
        writeln!(text, "P{point} = 'free([{x}, {y}])'").unwrap();
        rules.push(format!("a{point} = 'distance(P{point}, P{}) = sqrt(89)'\n", point - 1));
        rules.push(format!("b{point} = 'distance(P{point}, P{}) = 10'\n", point - 2));
    }
    rng.shuffle(&mut rules);
    format!("{text}[constraints]\n{}", rules.concat())
}

#[test]
fn systems_split_into_their_smallest_blocks() {
    let model = open(&strip(300, &mut fastrand::Rng::with_seed(5)));
    assert_at(&model, "P301", &[1505.0, 8.0], 1e-7);
    assert_eq!((model.diagnosis().freedom, model.diagnosis().largest_system), (0, 2));
    let model = open(
        "[sketch]\nA = 'free([1, 2])'\nB = 'free([7, 3])'\n[constraints]\na = 'A = [3, 4]'\nb = 'is_horizontal(line(A, B))'\nc = 'distance(A, B) = 5'",
    );
    assert_at(&model, "B", &[8.0, 4.0], 1e-12);
    assert_eq!(model.diagnosis().largest_system, 1);
}

#[test]
fn the_diagnosis_of_a_random_frame_agrees_with_counting_its_bars() {
    // By Laman's theorem, bars between points in general position are independent exactly when no k points have more
    // than 2k − 3 of them.
    let is_independent = |bars: &[[usize; 2]]| {
        (0..1usize << 6).filter(|set| set.count_ones() >= 2).all(|set| {
            bars.iter().filter(|bar| bar.iter().all(|point| set >> point & 1 == 1)).count()
                <= 2 * set.count_ones() as usize - 3
        })
    };
    let mut rng = fastrand::Rng::with_seed(9);
    for _ in 0..40 {
        let points: Vec<[f64; 2]> = (0..6).map(|_| [rng.f64() * 50.0, rng.f64() * 50.0]).collect();
        let mut bars: Vec<[usize; 2]> = (0..6).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
        rng.shuffle(&mut bars);
        bars.truncate(rng.usize(3..13));
        let frees: String =
            points.iter().enumerate().map(|(number, point)| format!("P{number} = 'free({point:?})'\n")).collect();
        let length = |[a, b]: [usize; 2]| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
        let rules: String = bars
            .iter()
            .enumerate()
            .map(|(n, &[a, b])| format!("c{n} = 'distance(P{a}, P{b}) = {}'\n", length([a, b])))
            .collect();
        let model = open(&format!("[sketch]\n{frees}[constraints]\n{rules}"));
        let basis = bars.iter().fold(Vec::new(), |basis, bar| {
            Some([&basis[..], &[*bar]].concat()).filter(|more| is_independent(more)).unwrap_or(basis)
        });
        assert_eq!(
            (model.diagnosis().freedom, model.diagnosis().redundant.len()),
            (12 - basis.len(), bars.len() - basis.len())
        );
        for group in &model.diagnosis().redundant {
            let group: Vec<[usize; 2]> = group.iter().map(|name| bars[name[1..].parse::<usize>().unwrap()]).collect();
            let without = |left_out: usize| [&group[..left_out], &group[left_out + 1..]].concat();
            assert!(
                !is_independent(&group) && (0..group.len()).all(|left_out| is_independent(&without(left_out))),
                "{group:?} is not minimal"
            );
        }
    }
}

#[test]
fn freedoms_are_found_in_the_entries_that_have_them() {
    let model = open(
        "[sketch]\nA = 'free([9, 1])'\nB = 'free([20, 9])'\nC = 'free([3, 30])'\nD = 'free([5, 5])'\nmid = 'midpoint(A, B)'\nw = 'free(1)'
        [constraints]\na = 'A = [10, 0]'\nb = 'distance(A, B) = 12'\nc = 'distance(B, C) = 25'\nd = 'D = A'\nalways = 'is_on(mid, line(A, B))'",
    );
    let loose: Vec<(&str, usize)> =
        model.diagnosis().loose.iter().map(|(name, count)| (name.as_str(), *count)).collect();
    assert_eq!((model.diagnosis().freedom, loose), (3, vec![("B", 1), ("C", 2), ("w", 1)]));
    assert_eq!(model.diagnosis().redundant, [["always"]]);
}

#[test]
fn a_conflict_names_its_members_and_no_others() {
    let triangle = "[sketch]\nA = 'free([0, 0])'\nB = 'free([9, 1])'\nC = 'free([4, 6])'\nD = 'free([9, 9])'\nL = 'line(A, B)'\n[constraints]\ntail = 'distance(C, D) = 5'\n";
    for (rules, expected) in [
        ("a = 'distance(A, B) = 10'\nb = 'distance(B, C) = 4'\nc = 'distance(C, A) = 5'", &["a", "b", "c"][..]),
        ("a = 'is_horizontal(A, B)'\nb = 'is_vertical(B, C)'\nc = 'y(B) - y(A) = 2'", &["a", "c"]),
        ("a = 'distance(A, B) = -3'", &["a"]),
        ("a = 'norm(B) = 5'\nb = 'y(B) = 7'", &["a", "b"]),
        (
            "a = 'distance(A, B) = 50'\nb = 'distance(B, C) = 4'\nc = 'distance(C, A) = 5'\nh = 'is_horizontal(A, B)'\no = 'A = [0, 0]'",
            &["a", "b", "c"],
        ),
        ("a = 'x(B) = 1'\nb = 'x(B) = 20'\nc = 'norm(B) = 5'", &["a", "b"]),
        ("a = 'is_horizontal(L)'\nb = 'is_vertical(L)'", &["a", "b"]),
    ] {
        let error = Model::open(Source::new("test", format!("format = 1\n{triangle}{rules}"))).err().unwrap();
        assert_eq!(error.diagnosis.conflicting, [expected], "{rules}");
        assert_eq!(error.values[1].1, [9.0, 1.0], "the geometry is left as it was");
    }
}

#[test]
fn a_repeated_constraint_does_not_hide_the_freedom_that_a_later_one_needs() {
    let model = open(
        "[sketch]\nA = 'free([6, 8])'\nB = 'free([20, 1])'
        [constraints]\na = 'norm(A) = 10'\nagain = '2 * norm(A) = 20'\nb = 'y(B) = 0'\nc = 'x(B) = 20'\nd = 'distance(A, B) = 20'",
    );
    assert_at(&model, "A", &[2.5, 93.75f64.sqrt()], 1e-9);
    assert_eq!(model.diagnosis().redundant, [["a", "again"]]);
}

#[test]
fn points_that_start_on_each_other_or_in_line_are_still_solved() {
    let model = open(
        "[sketch]\nA = 'free([0, 0])'\nB = 'free([5, 0])'\napart = 'norm(A) + abs(y(B))'
        [constraints]\na = 'distance([0, 0], A) = 7'\nb = 'norm(B) = 5'\nc = 'distance([8, 0], B) = 5'",
    );
    assert_at(&model, "apart", &[10.0], 1e-9);
}

#[test]
fn the_sketches_of_the_gallery_have_their_closed_forms() {
    let with = |name: &str, param: &str, number: f64| {
        Model::open_with(clickwork::example(name).unwrap(), [Edit::param(param, number)]).unwrap()
    };
    let triangle = with("triangle", "base", 60.0);
    assert_at(
        &triangle,
        "opening",
        &[((42.0 * 42.0 + 28.0 * 28.0 - 3600.0) / (2.0 * 42.0 * 28.0_f64)).acos().to_degrees()],
        1e-9,
    );
    let slid = value(&with("box-in-a-hole", "hole_width", 70.0), "slid")[0];
    assert_near(slid * (70.0 - slid), 32.0 * (28.0 * 28.0 - slid * slid).sqrt(), 1e-8);
    // Round pulleys of one size, a belt is as long as the triangle of their centres plus one circumference.
    let edits = [("belt_length", 230), ("small", 7), ("large", 7)].map(|(name, number)| Edit::param(name, number));
    let lift = value(&Model::open_with(clickwork::example("belt").unwrap(), edits).unwrap(), "lift")[0];
    assert_near(74.0 + lift.hypot(30.0) + lift.hypot(44.0) + 14.0 * std::f64::consts::PI, 230.0, 1e-8);
}

#[test]
fn hard_starts_reach_the_nearest_sound_solution() {
    for (sketch, rules, expected) in [
        ("a = 'free(0)'\nfound = 'abs(a)'", "c = 'x(polar([0, 0], 40, a)) = 20'", 60.0),
        ("a = 'free(2)'\nfound = 'a'", "c = 'cos(a) = 0.5'", 60.0),
        ("a = 'free(180)'\nfound = 'abs(a - 180)'", "c = 'cos(a) = 0.5'", 120.0),
        ("a = 'free(0)'\nfound = 'a'", "c = 'a^3 = -8'", -2.0),
        ("a = 'free(1)'\nfound = 'a / 1e9'", "c = '3 * a = 6e9'", 2.0),
        ("A = 'free([10, 0])'\nfound = 'min(norm(A), 4.9)'", "c = 'angle([0, 0], A) = 120'", 4.9),
        (
            "A = 'free([0, 0])'\nfound = 'abs(x(A))'",
            "c = 'norm(A) = 3'\nd = 'is_parallel(line([0, 0], A), line([0, 1], [1, 1]))'",
            3.0,
        ),
    ] {
        assert_at(&open(&format!("[sketch]\n{sketch}\n[constraints]\n{rules}")), "found", &[expected], 1e-8);
    }
    assert_eq!(
        open("[sketch]\nA = 'free([3, 4])'\n[constraints]\nc = 'distance(A, [1, 1]) = 0'").diagnosis().freedom,
        0
    );
}

#[test]
fn circles_that_touch_outside_still_do_when_one_grows_a_hundredfold() {
    let mut model = open(
        "[params]\nR = 3\n[sketch]\nx = 'free(5)'\n[constraints]\nc = 'is_tangent(circle([x, 0], 2), circle([0, 0], R))'",
    );
    for radius in [300.0, 3.0, 5000.0] {
        model.edit(Edit::param("R", radius)).unwrap();
        assert_at(&model, "x", &[radius + 2.0], 1e-8);
    }
}
