//! Expressions, constructions, propagation and late constraints.

use std::f64::consts::PI;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;
use clickwork::{ClickworkPlugins, ClickworkSystems, Edit, Edits, Model, Part, Source};
use clickwork_document::Definition;
use clickwork_sketch::Evaluated;

use crate::support::*;

#[test]
fn expressions_have_their_closed_form_values() {
    let table: &[(&str, &[f64])] = &[
        ("-2^2 + 2^3^2 - 6 / 3 * 2", &[504.0]),
        ("2^-1 + 1e-1", &[0.6]),
        ("if(1 < 2 and not 3 <= 2 or sqrt(-1) > 0, 5, 1 / 0)", &[5.0]),
        ("0.5 in + 2 cm", &[32.7]),
        ("60 rpm + 0.5 rev + pi * 1 rad", &[720.0]),
        ("sin(30) + atan2(1, -1) + acos(0) + mod(-1, 3)", &[227.5]),
        ("ramp(3, 1, 10, 2, 20, 6, 0) + ramp(-5, 0, 1, 1, 2) + max(1, 7, 3)", &[23.0]),
        ("2 * [1, 2] - [4, 2] / 2", &[0.0, 3.0]),
        ("polar([1, 1], 2, 90)", &[1.0, 3.0]),
        ("project([0, 5], line([0, 0], [1, 1]))", &[2.5, 2.5]),
        ("intersect(circle([0, 0], 5), circle([8, 0], 5), right)", &[4.0, -3.0]),
        ("intersect(line([9, 3], [8, 3]), circle([0, 0], 5), first)", &[4.0, 3.0]),
        ("intersect(parallel(line([0, 0], [1, 0]), 2), perpendicular(line([0, 0], [1, 0]), [7, 9]))", &[7.0, 2.0]),
        ("center(circle([5, 0], [3, 4], [-4, 3]))", &[0.0, 0.0]),
        ("end(tangent([0, 0], circle([5, 0], 3), left))", &[3.2, 2.4]),
        ("length(tangent(circle([0, 0], 1), left, circle([5, 0], 2), right))", &[4.0]),
        ("along(arc([0, 0], 2, 300, 60), 0.5)", &[2.0, 0.0]),
        ("length(arc([1, 0], [0, -1], [0, 1]))", &[1.5 * PI]),
        ("angle([0, 0], [-1, 0]) + angle(line([0, 0], [0, 1]), line([0, 0], [1, 0]))", &[90.0]),
        ("centroid(mirror(rotate(rect([3, 0], 2, 1), [0, 0], 90), line([0, 0], [1, 0])))", &[0.0, -3.0]),
        ("area(outline(arc([0, 0], 1, 90, 270), arc([4, 0], 1, -90, 90)))", &[8.0 + PI]),
        ("area(outline([0, 0], [4, 0], [4, 3], arc([2, 3], 1, 180, 360), [0, 3]))", &[12.0 - PI / 2.0]),
        ("area(ring(rect([2, 0], 4, 1), [0, 0], 4)) + perimeter(capsule([0, 0], [3, 4], 2))", &[25.0 + 2.0 * PI]),
    ];
    for (expression, expected) in table {
        let found = value(&open(&format!("[sketch]\nv = '{expression}'")), "v");
        assert!(
            found.len() == expected.len() && found.iter().zip(*expected).all(|(a, b)| (a - b).abs() < 1e-9),
            "{expression} gave {found:?}"
        );
    }
}

#[test]
fn names_may_be_in_any_script_and_may_shadow_functions_and_sides() {
    let model = open(
        "[params]\n'ширина' = 3\n'長さ' = 4\ncircle = 5\n[sketch]\nleft = 'intersect(circle([0, 0], circle), circle([2 * 長さ, 0], circle), left)'
        d = 'y(left) - ширина'",
    );
    assert_near(value(&model, "d")[0], 0.0, 1e-12);
}

#[test]
fn an_edit_recomputes_only_what_depends_on_it() {
    #[derive(Resource, Default)]
    struct Touched(Vec<String>, Vec<String>);
    fn note(
        values: Query<&Definition, Changed<Evaluated>>,
        parts: Query<&Definition, Changed<Part>>,
        mut touched: ResMut<Touched>,
    ) {
        *touched = Touched(
            values.iter().map(|entry| entry.name.clone()).collect(),
            parts.iter().map(|entry| entry.name.clone()).collect(),
        );
        touched.0.sort();
    }
    let text = "format = 1\n[params]\na = 1\nb = 2\n[sketch]\nsign = 'a / abs(a)'\nbeyond = 'sign * b'\nr = 'a + 1'
        [parts]\none = { shape = 'circle([0, 0], r)' }\ntwo = { shape = 'circle([50, 0], beyond)' }";
    let mut app = App::new();
    app.add_plugins(ClickworkPlugins)
        .init_resource::<Touched>()
        .add_systems(Update, note.in_set(ClickworkSystems::Draw));
    let mut after = |edit: Option<Edit>| {
        edit.into_iter().for_each(|edit| app.world_mut().resource_mut::<Edits>().push(edit));
        app.update();
        let touched = app.world().resource::<Touched>();
        (touched.0.join(" "), touched.1.join(" "))
    };
    after(Some(Edit::Open(Source::new("test", text))));
    assert_eq!(after(None), (String::new(), String::new()));
    assert_eq!(after(Some(Edit::param("a", 1234.5 / 100.0))), ("a one r".into(), "one".into()));
}

#[test]
fn a_slider_edit_keeps_the_rest_of_the_text() {
    let text =
        "format = 1\r\n# notes\r\n[params]\r\nw   = { value = 5, min = 1, max = 9 }  # width\r\nh = \"w * 2\"\r\n";
    let mut model = Model::open(Source::new("test", text)).unwrap();
    model.edit(Edit::param("w", 6.5)).unwrap();
    assert_eq!(model.source().text(), text.replace("= 5", "= 6.5"));
    assert_eq!(value(&model, "h"), [13.0]);
}

#[test]
fn a_chain_a_hundred_thousand_deep_evaluates() {
    let links: String = (1..=100_000).rev().map(|link| format!("v{link} = 'v{} + 1'\n", link - 1)).collect();
    let model = open(&format!("[sketch]\n{links}v0 = 'free(0)'\n[constraints]\nend = 'v100000 = 7'"));
    assert_eq!(value(&model, "v0"), [-99_993.0]);
}
