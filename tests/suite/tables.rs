//! Drives and forces that follow measured values.

use clickwork::Units;
use clickwork_exchange::read_table;

use crate::command_line::{folder_of, shell};
use crate::support::*;

pub const SPELLINGS: &[&str] = &[
    "t,force\n0,0\n0.5,-2.25\n1,1200\n",
    "\u{feff}Rig 4, run 2\r\n\r\nt;force\r\n0;0\r\n\r\n;\r\n0,5;−2,25\r\n1;1.200\r\n",
    "sep=;\n\"Time (ms)\";\"Force [kN]\";note\n0;0;start\n500;-0,00225;\n1000;1,2;a, b\n",
    "time\tforce\rs\tN\r0\t0\r0,5\t-2,25\r1\t1 200\r",
    "# logged\n  0   0\n  .5  -2.25\n# pause\n  1   1.2E3\n",
    ",t,force\n,0,0\n,\"0,5\",\"-2,25\"\n,0.7x,\n,1,1200\n",
    "t,force\n0,0\n0.5,-2.25\n1,\"1,200.0\"\n",
    "t (ms),force (kN)\n-1,\n0,0\n500,-0.00225\n1000,1.2\n",
    "t,force\n-,kN\n0,0\n0.5,-0.00225\n1,1.2\n",
];

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for text in SPELLINGS {
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &utf16] {
            let (knots, _) =
                read_table(bytes, None, Units::Millimetres).unwrap_or_else(|cause| panic!("{cause}\n{text}"));
            assert!(
                knots.len() == 6
                    && knots.iter().zip([0.0, 0.0, 0.5, -2.25, 1.0, 1200.0]).all(|(a, b)| (a - b).abs() < 1e-9),
                "{knots:?}\n{text}"
            );
        }
    }
}

#[test]
fn a_column_of_times_that_is_not_the_first_is_used_or_remarked_on() {
    let read = |text: &str| read_table(text.as_bytes(), Some("f"), Units::Millimetres).unwrap();
    assert_eq!(read("f,time\n5,0\n3,1"), (vec![0.0, 5.0, 1.0, 3.0], Vec::new()));
    assert!(read("row,time,f\n1,0,5\n2,0.1,3").1[0].contains("not against 'time'"));
}

#[test]
fn a_table_that_is_in_doubt_is_refused_with_the_line() {
    for (text, column, words) in [
        ("t\tf\n0\t1,234\n1\t2,500", None, "line 2: the comma in `1,234`"),
        ("t;f\n0;1.5\n1;2,5", None, "line 2 has a decimal point"),
        ("t,f\n0,5,1,5\n1,0,2,5", None, "semicolons"),
        ("t,f\n0,1\n\n\n2,n/a", None, "line 5: `n/a`"),
        ("t,f\n0,n/a\n1,2", None, "line 2: `n/a`"),
        ("t,f\nn/a,0\n1,2", Some("f"), "line 2: `n/a`"),
        ("f,angle\n0,0\n1,2", Some("f"), "the first column"),
        ("t,f\n1,1\n0,2", None, "line 3: the first column goes backwards"),
        ("t,force\n0,1", Some("froce"), "did you mean 'force'"),
        ("only words", None, "no row"),
    ] {
        let cause = read_table(text.as_bytes(), column, Units::Millimetres).unwrap_err();
        assert!(cause.contains(words), "{cause}");
    }
}

#[test]
fn a_force_and_a_drive_follow_their_tables() {
    let model = "format = 1\n[parts]\npuck = { shape = 'circle([0, 0], 5)', mass = 1000 }\nram = { mass = 1 }\n\
        [joints]\nway = { kind = 'prismatic', parts = ['ground', 'ram'], at = [0, 50], direction = 0 }\n\
        [forces]\npush = { part = 'puck', at = [0, 0], force = \"[ramp(t, table('rig.csv', 'force')), 0]\" }\n\
        [drives]\nfeed = { joint = 'way', position = \"smooth(t, table('rig.csv'))\" }\n\
        [probes]\nv = 'x(velocity(puck, [0, 0]))'\nx = 'travel(way)'\nrate = 'x(velocity(ram, [0, 50]))'";
    let folder = folder_of(&[
        ("model.toml", model.as_bytes()),
        ("rig.csv", b"t,place (cm),force\n0,0,0\n0.25,1,4\n0.5,2,0\n1,2,0"),
    ]);
    let reply = shell(&folder, "clickwork run model.toml --json");
    let stat = |probe: &str, stat: &str| reply.json()["probes"][probe][stat].as_f64().unwrap();
    // An impulse of 1 N·s on a kilogram.
    assert_close(stat("v", "final"), 1000.0, 1e-6);
    assert_near(stat("x", "max"), 20.0, 1e-6);
    // From rest to a slope of 40 over a stretch whose own slope is 40, a cubic peaks at 4/3 of that.
    assert_close(stat("rate", "max"), 160.0 / 3.0, 1e-3);
}
