//! Edits to the text: its comments and order, references, and undo.

use clickwork::{Edit, Model, Source};
use clickwork_document::{Change, Table};
use clickwork_editor::Tool;

use crate::tools::Sheet;

/// One model in each of the ways that TOML allows, with comments to keep.
const STYLES: &str = r#"# first note
format = 1
springs.tie = { parts = ["ground", "arm"], from = [0, 30], to = "tip", stiffness = 0.1 }
probes = { lift = "angle(arm)", height = 'y(track(arm, tip))' }

[params]
left   = { value = 30, min = 10, max = 50 }

# second note
[sketch]
hub = [0, 0]
tip = "free([30, 5])"
knee = "intersect(circle(hub, left), circle((tip), 20), left)"
odd = "ti\u0070 + [1, 1]"

[constraints]
reach.hold = "distance(hub, tip) = left"
reach.vary = "tip"

[parts.arm]
# third note
shape = """
  capsule(hub, tip, 4)"""

[[parts.arm.pins]]
at = "knee"
radius = 1

[joints]
axle = { kind = "revolute", parts = ["ground", "arm"], at = "hub" }
"#;

#[test]
fn renaming_follows_every_mention_and_nothing_else() {
    let mut sheet = Sheet::new(STYLES);
    for (table, old, new) in [
        (Table::Sketch, "tip", "край"),
        (Table::Params, "left", "span"),
        (Table::Parts, "arm", "lever"),
        (Table::Constraints, "reach", "long"),
    ] {
        assert!(sheet.act(move |board| board.rename(&(table, old.into()), new)), "{old}");
    }
    let expected = STYLES
        .replace("tip =", "\"tip\" =")
        .replace("tip", "край")
        .replace("ti\\u0070", "край")
        .replace("arm", "lever")
        .replace("reach.", "long.");
    assert_eq!(
        sheet.text(),
        expected.replace("left ", "span ").replace("hub, left", "hub, span").replace("= left", "= span")
    );
    for taken in ["hub", "t", "2nd", "a b", ""] {
        assert!(!sheet.act(move |board| board.rename(&(Table::Sketch, "knee".into()), taken)), "{taken}");
    }
}

#[test]
fn deleting_takes_what_rests_on_it_and_leaves_the_comments() {
    let mut sheet = Sheet::new(STYLES);
    sheet.act(|board| {
        board.editor.selection = vec![(Table::Sketch, "tip".into())];
        board.delete_selection();
    });
    let expected = "# first note\nformat = 1\nprobes = {}\n\n[params]\nleft   = { value = 30, min = 10, max = 50 }\n\n# second note\n[sketch]\nhub = [0, 0]\n\n[constraints]\n# third note\n";
    assert_eq!(sheet.text(), expected);
}

#[test]
fn new_entries_and_keys_take_the_style_of_their_neighbours() {
    let add = |table: Table, key: &'static str, value: &str| {
        Change::Add(table, "new".to_owned() + table.word(), vec![(key, value.into())])
    };
    let changes = [
        add(Table::Parts, "mass", "2"),
        add(Table::Springs, "stiffness", "1"),
        add(Table::Probes, "value", "3"),
        add(Table::Materials, "density", "4"),
        Change::Set(Table::Constraints, "reach".into(), "offset", "5".into()),
        Change::Set(Table::Parts, "arm".into(), "z", "6".into()),
        Change::Set(Table::Model, String::new(), "name", "'A'".into()),
        Change::Unset(Table::Params, "left".into(), "min"),
    ];
    for newline in ["\n", "\r\n"] {
        let expected = STYLES
            .replace("radius = 1\n", "radius = 1\n\n[parts.newparts]\nmass = 2\n")
            .replace("0.1 }\n", "0.1 }\nsprings.newsprings = { stiffness = 1 }\n")
            .replace("tip))' }\n", "tip))', newprobes = 3 }\nname = 'A'\n")
            .replace("[parts.arm]", "[materials]\nnewmaterials = { density = 4 }\n\n[parts.arm]")
            .replace("vary = \"tip\"\n", "vary = \"tip\"\nreach.offset = 5\n")
            .replace("4)\"\"\"\n", "4)\"\"\"\nz = 6\n")
            .replace(" min = 10,", "");
        assert_eq!(
            Source::new("test", STYLES.replace('\n', newline)).changed(&changes).unwrap().text(),
            expected.replace('\n', newline)
        );
    }
}

#[test]
fn faults_are_placed_rightly_after_values_have_been_patched() {
    let text = "format = 1\n[params]\na = 1\nb = 'a + 1'\nc = 3\n[sketch]\nroot = '1 + sqrt(c - b)'\n";
    let mut patched = Model::open(Source::new("test", text)).unwrap();
    for (name, value) in [("c", "123456.5"), ("a", "2 * 3"), ("b", "a"), ("a", "4"), ("c", "9")] {
        patched.edit(Edit::param(name, value)).unwrap();
    }
    let error = patched.edit(Edit::param("b", "a * 100")).unwrap_err();
    let fresh = Model::open(Source::new("test", patched.source().text())).err().unwrap();
    assert_eq!((&error.reports, error.reports[0].line), (&fresh.reports, Some(7)));
}

#[test]
fn any_random_run_of_edits_undone_gives_the_original_bytes() {
    let tools: Vec<Tool> = Tool::all().collect();
    let texts = [
        "format = 1".into(),
        STYLES.into(),
        STYLES.replace('\n', "\r\n"),
        clickwork::example("toggle-clamp").unwrap().text().to_owned(),
    ];
    for (seed, original) in texts.iter().cycle().take(12).enumerate() {
        let (mut sheet, mut rng) = (Sheet::new(original), fastrand::Rng::with_seed(seed as u64));
        let mut steps = vec![original.clone()];
        for _ in 0..90 {
            // A coarse grid of places makes clicks land on what is there.
            let [a, b, c] = [(); 3].map(|()| [(); 2].map(|()| f64::from(rng.i32(0..5)) * 8.0));
            let (tool, choice) = (tools[rng.usize(..tools.len())], rng.usize(..1000));
            let mut note =
                |sheet: &mut Sheet| steps.extend(Some(sheet.text()).filter(|text| Some(text) != steps.last()));
            match rng.usize(..10) {
                0 => sheet.drag(a, &[b, c]),
                1..=3 => sheet.act(move |board| {
                    let ids: Vec<_> = Table::all()
                        .flat_map(|table| board.scene.written(table))
                        .map(|(_, entry)| (entry.table, entry.name.clone()))
                        .collect();
                    if ids.is_empty() {
                        return;
                    }
                    board.editor.selection = vec![ids[choice % ids.len()].clone(), ids[choice / 7 % ids.len()].clone()];
                    board.editor.selection.truncate(1 + choice % 2);
                    let offers: Vec<_> = board.relations().into_iter().chain(board.constructions()).collect();
                    match (choice / 2 % 4, board.drawing.dimensions.first().cloned()) {
                        (0, _) => board.delete_selection(),
                        (1, _) => _ = board.rename(&ids[choice % ids.len()], &format!("name{choice}")),
                        (2, Some(dimension)) => _ = board.set_dimension(&dimension, &(choice % 40).to_string()),
                        _ => offers.into_iter().skip(choice % 3).take(1).for_each(|offer| board.accept(offer)),
                    }
                }),
                _ => {
                    sheet.clicks(tool, &[]);
                    for place in [a, b, c] {
                        sheet.act(move |board| {
                            (board.preview(crate::tools::pointer(place)), board.click(crate::tools::pointer(place))).1
                        });
                        note(&mut sheet);
                    }
                }
            }
            note(&mut sheet);
        }
        let last = sheet.text();
        assert!(steps.len() > 20, "only {} edits were made", steps.len());
        assert!(
            original.lines().filter(|line| line.starts_with('#')).all(|comment| last.contains(comment)),
            "a comment is lost from\n{last}"
        );
        for expected in steps.iter().rev().skip(1) {
            sheet.act(|board| board.undo());
            assert_eq!(sheet.text(), *expected);
        }
        assert!(!sheet.act(|board| board.history.can_undo()));
        steps.iter().for_each(|_| sheet.act(|board| board.redo()));
        assert_eq!(sheet.text(), last);
    }
}
