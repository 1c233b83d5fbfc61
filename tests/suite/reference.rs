//! The reference pages are made from the schema and the table of functions, and the docs' models are real.
//!
//! `CLICKWORK_WRITE_DOCS=1` writes the pages afresh.

use std::path::Path;

use bevy_app::App;
use clickwork::{ClickworkPlugins, Model, Source};
use clickwork_document::{Form, Key, Table};
use clickwork_sketch::Functions;

fn assert_page(name: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name);
    if std::env::var_os("CLICKWORK_WRITE_DOCS").is_some() {
        std::fs::write(&path, expected).unwrap();
    }
    let found = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(found == expected, "docs/{name} is out of date: run the tests with CLICKWORK_WRITE_DOCS=1");
}

fn describe(form: Form) -> String {
    let words = match form {
        Form::Choice(words) => return format!("`{}`", words.join("`, `")),
        Form::Name(table) | Form::Names(table) => return format!("name of a {}", table.noun()),
        Form::Pair(table) => return format!("two {}", table.word()),
        Form::List(table) => return format!("list of {}", table.word()),
        Form::Texts => "list of texts",
        Form::Values => "table of values",
        Form::Element => "plane, axis or point",
        Form::Rows(_) => "list of tables",
        Form::Positive => "number > 0",
        Form::NotNegative => "number ≥ 0",
        Form::Fraction => "number, 0 to 1",
        Form::Signal => "number; may use `t`",
        Form::ReadingVector => "vector; may read the mechanism",
        Form::Reading => "number; may read the mechanism",
        Form::Outcome => "number; may sum up the run",
        Form::Space => "`[x, y]` or `[x, y, z]`",
        Form::Interval => "`[low, high]`",
        Form::Flag => "`true` or `false`",
        Form::Anything => "any value",
        other => return format!("{other:?}").to_lowercase(),
    };
    words.into()
}

fn rows(keys: &[Key], prefix: &str) -> String {
    let row = |key: &Key| {
        let inner =
            if let Form::Rows(inner) = key.form { rows(inner, &format!("{}[].", key.name)) } else { String::new() };
        format!(
            "| `{prefix}{}`{} | {} | {} |\n{inner}",
            key.name,
            if key.required { " (required)" } else { "" },
            describe(key.form),
            key.help
        )
    };
    keys.iter().map(row).collect()
}

#[test]
fn the_page_of_keys_matches_the_schema() {
    let mut page =
        "# Tables and keys\n\nEvery key of the [model file](model.md). This page is generated from the schema.\n"
            .to_owned();
    for table in Table::all() {
        let title = match table {
            Table::Model => "Top level".into(),
            _ if table.is_single() => format!("`[{}]`", table.word()),
            _ => format!("`[{}.NAME]`", table.word()),
        };
        let short = table
            .short_key()
            .map(|key| format!("`NAME = …` is short for `NAME = {{ {} = … }}`.\n\n", key.name))
            .unwrap_or_default();
        let keys = match table {
            Table::Assemblies => "It holds the same tables as a model. See [Sub-assemblies](assemblies.md).\n".into(),
            _ => format!("| key | value | meaning |\n|---|---|---|\n{}", rows(table.keys(), "")),
        };
        page += &format!("\n## {title}\n\n{short}{keys}");
    }
    assert_page("keys.md", &page);
}

#[test]
fn the_page_of_functions_matches_their_table() {
    let mut app = App::new();
    app.add_plugins(ClickworkPlugins);
    let named = app
        .world()
        .resource::<Functions>()
        .iter()
        .filter(|f| f.name().starts_with(char::is_alphabetic) && !["and", "or", "not"].contains(&f.name()));
    let rows: String = named
        .map(|function| format!("| `{}` | {} |\n", function.signature().replace('|', "\\|"), function.help()))
        .collect();
    let head = "# Functions\n\nEvery function of the [model file](model.md). This page is generated from the table that evaluates them.\n\n\
        Angles are degrees. A `curve` is a line, arc, circle, conic or spline, and a `piece` is a point or a curve other than a circle.\n\
        A `spline` is any open conic or spline, and a `loop` a closed one; a loop or a circle may stand for a `region`.\n\
        A `relation` is for a [constraint](sketch.md) to hold. A `list` is three or more numbers in brackets.\n\
        `…` repeats the argument before it, and one with `= 0` may be left out. From `track` on, the functions read the running mechanism, so they are for probes, checks and results. [Efforts and forces](loads.md) may use some of them too.\n";
    assert_page("functions.md", &format!("{head}\n| function | gives |\n|---|---|\n{rows}"));
}

#[test]
fn every_whole_model_in_the_docs_passes_its_checks() {
    let pages = [
        include_str!("../../README.md"),
        include_str!("../../docs/model.md"),
        include_str!("../../docs/elastic.md"),
        include_str!("../../docs/assemblies.md"),
    ];
    let blocks =
        pages.iter().flat_map(|page| page.split("```toml").skip(1)).filter_map(|rest| rest.split("```").next());
    let models: Vec<&str> = blocks.filter(|block| block.contains("format = 1")).collect();
    assert!(!models.is_empty());
    for text in models {
        assert!(Model::open(Source::new("docs", text)).unwrap().start().finish().unwrap().all_passed(), "{text}");
    }
}
