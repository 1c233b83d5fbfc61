//! Trimming, extending, pasting and the stock elements, worked by clicks.

use std::f64::consts::PI;

use clickwork::Edit;
use clickwork_document::Table;
use clickwork_editor::Tool;

use crate::support::assert_near;
use crate::tools::Sheet;

fn number(sheet: &mut Sheet, expression: &'static str) -> f64 {
    sheet.act(move |board| board.scene.calculator.calculate(expression).unwrap().number().unwrap())
}

const CROSSED: &str = "format = 1\n[params]\nr = 20\n[sketch]\nC = 'circle([0, 0], r)'\nA = [-40, 10]\nB = 'free([40, 10])'\nL = 'line(A, B)'
    stub = 'line([0, -40], [0, -30])'\n[constraints]\nlevel = 'is_horizontal(L)'\nlong = 'length(L) = 80'\n";

#[test]
fn trimmed_curves_close_on_each_other_and_follow_a_dimension() {
    let mut sheet = Sheet::new(CROSSED);
    for place in [[30.0, 10.0], [-30.0, 10.0], [-14.1, -14.1]] {
        sheet.draw(Tool::Trim, &[place]);
    }
    for radius in [20.0f64, 26.0] {
        sheet.act(move |board| board.edit(Edit::param("r", radius)));
        let angle = 2.0 * (10.0 / radius).acos();
        assert_near(number(&mut sheet, "area(outline(L, C))"), radius * radius * (angle - angle.sin()) / 2.0, 1e-6);
        assert_near(number(&mut sheet, "x(B)"), 40.0, 1e-6);
    }
}

#[test]
fn trimming_a_middle_leaves_two_pieces_and_extending_reaches_the_next_curve() {
    let mut sheet = Sheet::new(CROSSED);
    sheet.draw(Tool::Trim, &[[5.0, 10.0]]);
    assert_near(number(&mut sheet, "length(L) + length(L1)"), 80.0 - 2.0 * 300f64.sqrt(), 1e-6);
    sheet.draw(Tool::Extend, &[[0.0, -32.0]]);
    assert_near(number(&mut sheet, "length(stub)"), 20.0, 1e-6);
    let before = sheet.text();
    sheet.clicks(Tool::Extend, &[[0.0, -38.0]]);
    assert_eq!(sheet.text(), before);
}

#[test]
fn a_pasted_copy_keeps_its_shape_and_its_constraints_but_not_its_place() {
    let mut sheet = Sheet::new(
        "format = 1\n[sketch]\nA = 'free([0, 0])'\nB = 'free([20, 0])'\nL = 'line(A, B)'\nK = 'circle([10, 0], 10)'
        [constraints]\nhome = 'A = [0, 0]'\nlevel = 'is_horizontal(L)'\nlong = 'length(L) = 20'\n",
    );
    sheet.act(|board| {
        board.editor.selection = ["L", "K"].map(|name| (Table::Sketch, name.into())).into();
        board.editor.copy();
    });
    sheet.draw(Tool::Paste, &[[60.0, 50.0]]);
    for (expression, known) in
        [("x(A1)", 50.0), ("y(B1)", 50.0), ("x(center(K1))", 60.0), ("area(K1)", 100.0 * PI), ("x(A)", 0.0)]
    {
        assert_near(number(&mut sheet, expression), known, 1e-6);
    }
    assert_eq!(sheet.act(|board| board.scene.diagnosis.freedom), 2);
}

#[test]
fn stock_shapes_are_drawn_by_two_clicks() {
    let mut sheet = Sheet::new("format = 1\n");
    sheet.draw(Tool::Gear, &[[0.0, 0.0], [20.0, 0.0]]);
    sheet.draw(Tool::Gear, &[[10.0, 5.0], [0.0, 50.0]]);
    assert_near(number(&mut sheet, "distance(center(gear1), center(gear2))"), 50.0, 1.0);
    assert_near(number(&mut sheet, "radius(gear1) + radius(gear2) - y(center(gear2))"), 0.0, 1e-9);
    sheet.act(|board| board.editor.selection = vec![(Table::Sketch, "gear1".into())]);
    let offers: Vec<String> = sheet.act(|board| board.constructions().into_iter().map(|offer| offer.label).collect());
    assert!(["Ring gear", "Rack", "Row"].iter().all(|label| offers.contains(&label.to_string())), "{offers:?}");
    sheet.draw(Tool::Cam, &[[100.0, 0.0], [100.0, 20.0]]);
    assert!(number(&mut sheet, "area(cam1)") > PI * 18.0 * 18.0);
    sheet.draw(Tool::Curve, &[[100.0, 60.0], [140.0, 60.0]]);
    assert_near(number(&mut sheet, "x(end(S1))"), 140.0, 1e-6);
}

#[test]
fn a_cord_goes_round_a_pulley_by_the_side_that_was_clicked() {
    let mut sheet = Sheet::new(
        "format = 1\n[sketch]\nrim = 'circle([0, 0], 20)'\n[parts]\nwheel = { shape = 'rim' }
        left = { shape = 'rect([-20, -60], 10, 10)' }\nright = { shape = 'rect([20, -60], 10, 10)' }\n",
    );
    sheet.draw(Tool::Cord, &[[-20.0, -60.0], [0.0, 20.0], [20.0, -60.0]]);
    let model = clickwork::Model::open(clickwork::Source::new("drawn", sheet.text())).unwrap();
    let frame = model.start().frame(0.0);
    let length: f64 = frame.course_of(&frame.mechanism().cords[0]).iter().map(|edge| edge.length()).sum();
    assert_near(length, 120.0 + 20.0 * PI, 1e-6);
}

#[test]
fn a_two_stage_gearbox_is_drawn_by_clicks_in_any_order_and_follows_a_change_of_teeth() {
    let mut sheet = Sheet::new("format = 1\n");
    let set = |sheet: &mut Sheet, gear: &'static str, name: &'static str, typed: &'static str| {
        assert!(sheet.act(move |board| {
            let argument =
                board.arguments(&(Table::Sketch, gear.into())).into_iter().find(|own| own.name == name).unwrap();
            board.set_argument(&argument, typed)
        }));
    };
    sheet.draw(Tool::Gear, &[[0.0, 0.0], [6.0, 0.0]]);
    [("teeth", "12"), ("module", "1")].into_iter().for_each(|(name, typed)| set(&mut sheet, "gear1", name, typed));
    for clicks in [[[0.0, 4.0], [24.0, 0.0]], [[24.3, 0.3], [24.0, 6.0]], [[24.0, 4.0], [48.0, 0.0]]] {
        sheet.draw(Tool::Gear, &clicks);
    }
    for place in [[54.0, 4.0], [-3.0, 2.0], [14.0, 6.0], [22.0, 3.0]] {
        sheet.draw(Tool::Part, &[place]);
    }
    sheet.draw(Tool::Weld, &[[24.2, 0.2]]);
    [0.0, 24.2, 48.2].into_iter().for_each(|x| sheet.draw(Tool::Pivot, &[[x, 0.2]]));
    sheet.draw(Tool::Drive, &[[0.0, 0.0]]);
    sheet.draw(Tool::Drive, &[[48.0, 0.0]]);
    assert!(sheet.act(|board| board.set_key(
        &(Table::Drives, "motor2".into()),
        clickwork_document::schema::drives::EFFORT,
        "-5"
    )));
    assert!(sheet.act(|board| {
        board.make_slider_of(&(Table::Drives, "motor2".into()), clickwork_document::schema::drives::EFFORT)
    }));
    assert_near(number(&mut sheet, "motor2_effort"), -5.0, 0.0);
    set(&mut sheet, "gear2", "teeth", "40");
    let outcome =
        crate::support::run(&(sheet.text().replace("format = 1\n", "") + "\n[probes]\nturn = 'travel(pivot3)'\n"));
    // One turn in, less the play of the teeth.
    assert_near(outcome.probe("turn").last, 360.0 * (12.0 / 40.0) * (12.0 / 36.0), 0.3);
}

#[test]
fn a_part_that_is_a_solid_is_cut_and_added_to_by_outlines() {
    let mut sheet = Sheet::new(
        "format = 1\n[sketch]\nnotch = 'rect([20, 0], 10, 10)'\nlug = 'rect([-20, 0], 10, 10)'
        [parts]\nplate = { solid = 'extrude(rect([0, 0], 40, 30), 2, 6)', material = 'unit' }\n[materials]\nunit = { density = 1 }\n",
    );
    let mass = |sheet: &mut Sheet| {
        sheet.act(|board| board.scene.mechanism().map(|own| own.bodies[1].mass_and_inertia(own.units)[0]).unwrap())
    };
    sheet.draw(Tool::Subtract, &[[0.0, 8.0], [22.0, 0.0]]);
    assert_near(mass(&mut sheet), 4e-3 * (1200.0 - 50.0), 1e-9);
    sheet.draw(Tool::Union, &[[0.0, 8.0], [-22.0, 0.0]]);
    assert_near(mass(&mut sheet), 4e-3 * 1200.0, 1e-9);
}

#[test]
fn a_ring_gear_and_a_bored_one_go_on_the_layer_of_their_mates() {
    let mut sheet = Sheet::new(
        "format = 1\n[sketch]\nsun = 'gear([0, 0], 1, 18, 0, 0.05)'\nbored = 'difference(sun, circle([0, 0], 2))'
        planet = 'gear(sun, 21, 90)'\nrim = 'difference(circle([0, 0], 35), internal_gear(planet, 60, 90))'\n",
    );
    [[5.0, 0.0], [0.0, 20.0], [33.5, 0.0]].into_iter().for_each(|place| sheet.draw(Tool::Part, &[place]));
    let levels = sheet
        .act(|board| Vec::from_iter(board.scene.mechanism().unwrap().bodies[1..].iter().map(|own| own.pieces[0].z[0])));
    assert_eq!(levels, [0.0; 3]);
}
