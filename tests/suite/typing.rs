//! A model file as people save and type it.

use clickwork::{Model, Source};

use crate::command_line::{clickwork, folder_of, shell};
use crate::support::*;

const CLEAN: &str = "format = 1\nname = \"l’été “x”\" # it's −5\n[params]\n\"größe\" = -2\nturn = \"30° + 5 µm\"\n[sketch]\nP = [\"größe - turn\", -1.5]\n";

#[test]
fn it_gives_the_same_values_however_it_was_typed_or_saved() {
    let values = |bytes: &[u8]| {
        let reply = clickwork(bytes, "solve model.toml --json");
        assert_eq!(reply.code, 0, "{}", reply.err);
        reply.json()["values"].take()
    };
    let (expected, wide) = (values(CLEAN.as_bytes()), |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    });
    assert_near(expected["P"][0].as_f64().unwrap(), -32.005, 1e-12);
    let typed = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("\"größe\"", "größe"),
        CLEAN.replace("\"30° + 5 µm\"", "“30° + 5 µm”").replace("\"größe - turn\"", "‘größe - turn’"),
        CLEAN.replace("µm\"", "µm”"),
        CLEAN.replace('-', "−"),
        CLEAN.replace('-', "–"),
        CLEAN.replace(' ', "\u{a0}"),
    ];
    let western: Vec<u8> = CLEAN.chars().map(|own| u8::try_from(own).unwrap_or(b'x')).collect();
    let saved =
        [wide(&typed[0], u16::to_le_bytes), wide(&typed[0], u16::to_be_bytes), wide(CLEAN, u16::to_le_bytes), western];
    typed
        .iter()
        .map(String::as_bytes)
        .chain(saved.iter().map(Vec::as_slice))
        .for_each(|bytes| assert_eq!(values(bytes), expected));
    assert_eq!(Source::new("test", CLEAN).text(), CLEAN, "a sound text is left as it is");
}

#[test]
fn names_may_be_in_any_script_and_a_guessed_code_page_is_told() {
    assert_eq!(value(&open("[params]\n長さ = 3\n[sketch.ширина]\nvalue = '2 * 長さ'"), "ширина"), [6.0]);
    let reply = clickwork(
        b"format = 1\n[params]\n\xf8\xe8\xf0\xe8\xed\xe0 = 3 # \xf0\xe0\xe7\xec\xe5\xf0 \xe4\xe5\xf2\xe0\xeb\xe8",
        "solve model.toml",
    );
    assert!(reply.out.contains("ширина") && reply.err.contains("windows-1251"), "{}{}", reply.out, reply.err);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    for (text, words) in [
        ("[params]\na = 1,5", "decimals take a point"),
        ("[params]\na = '2 * 1,5'", "decimals take a point"),
        ("[params]\na = { value = 1,5, min = 0 }", "decimals take a point"),
        ("[params]\na = '(1,5 + 2)'", "decimals take a point"),
        ("[Params]\na = 1", "did you mean `params`"),
        ("[params]\na = { Value = 1 }", "did you mean `value`"),
    ] {
        let error = Model::open(Source::new("test", format!("format = 1\n{text}"))).err().unwrap();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_model_that_is_saved_elsewhere_still_finds_its_files() {
    let text = "format = 1\nuses = ['kinds.toml']\n[sketch]\na = \"ramp(1, table('it.csv'))\"\n";
    let folder = folder_of(&[("model.toml", text.as_bytes()), ("it.csv", b"0,0\n2,8"), ("kinds.toml", b"format = 1")]);
    let path = folder.path().join("new place/copy.toml");
    std::fs::create_dir(path.parent().unwrap()).unwrap();
    Source::read(folder.path().join("model.toml")).unwrap().moved_to(&path).write(&path).unwrap();
    let reply = shell(&folder, "clickwork solve 'new place/copy.toml' --json");
    assert!(reply.json()["values"]["a"] == 4.0 && std::fs::read_to_string(path).unwrap().contains("'../it.csv'"));
}
