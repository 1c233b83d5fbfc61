//! Sweeps, tolerance studies and searches, against closed forms.

use serde_json::Value;

use crate::command_line::{clickwork, folder_of, shell};
use crate::support::*;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// A ram is driven `push` towards a wall 10 away. It cannot be built unless `size` is positive.
const RAM: &str = "format = 1\n[params]\npush = { value = 5, min = 0, max = 20 }\nsize = 2\n[parts]\nram = { shape = 'rect([0, 0], 2, size)' }\n\
    wall = { shape = 'rect([12, 0], 2, 9)', fixed = true }\n[joints]\nway = { kind = 'prismatic', parts = ['ground', 'ram'], at = [0, 0], direction = 0 }\n\
    [drives]\nfeed = { joint = 'way', position = 'push * t' }\n[probes]\n'=x' = 'travel(way)'\n[checks]\narrives = { finally = 'travel(way) > 3' }";

#[test]
fn a_run_that_jams_or_cannot_be_built_is_a_result() {
    let folder = folder_of(&[("model.toml", RAM.as_bytes())]);
    let reply = shell(
        &folder,
        "clickwork sweep model.toml --vary size=-1:1:2 --vary push=2:14:3 --json --csv rows.csv --map map.png",
    );
    let (report, summary) =
        (reply.json(), |run: &Value| (run["passed"] == true, run["error"].is_string(), run["halted_at"].is_f64()));
    let runs = report["runs"].as_array().unwrap();
    assert_eq!(
        (reply.code, runs.iter().map(summary).collect::<Vec<_>>()),
        (
            0,
            [vec![(false, true, false); 3], vec![(false, false, false), (true, false, false), (false, true, true)]]
                .concat()
        )
    );
    assert_near(number(&runs[4]["probes"]["=x"]["final"]), 8.0, 1e-9);
    assert_near(number(&runs[3]["checks"]["arrives"]["margin"]), -1.0, 1e-9);
    assert!(
        reply.csv.starts_with("size,push,passed,arrives.passed,'=x.final") && reply.csv.lines().count() == 7,
        "{}",
        reply.csv
    );
    assert!(std::fs::read(folder.path().join("map.png")).unwrap().starts_with(b"\x89PNG"));
}

const STACK: &str = "format = 1\n[params]\na = { value = 1, tolerance = 0.9 }\nb = { value = '2 * a', tolerance = 0.3 }\nidle = { value = 0, tolerance = 5 }\n\
    [probes]\nsum = 'b - a'\n[checks]\nfits = { always = 'sum < 1 + sqrt(0.1)' }\n[run]\nduration = 0.001";

#[test]
fn a_tolerance_study_finds_the_normal_rate_and_what_matters() {
    // The sum is normal about 1 with a variance of 0.09 + 0.01, and the limit is one deviation up.
    let report = clickwork(STACK, "tolerance model.toml --samples 1500 --seed 4 --json").json();
    let [low, high] = [0, 1].map(|end| number(&report["confidence"][end]));
    assert!(
        low < 0.8413 && 0.8413 < high && (high - low - 2.0 * 1.96 * (0.8413f64 * 0.1587 / 1500.0).sqrt()).abs() < 2e-3,
        "{low} {high}"
    );
    let [first, _, last] = &report["influence"].as_array().unwrap()[..] else { panic!() };
    assert!(
        first["param"] == "a"
            && first["worse"] == "high"
            && number(&first["share"]) > 0.5
            && number(&last["share"]) < 0.02,
        "{first} {last}"
    );
    let told = clickwork(STACK, "tolerance model.toml --samples 50").out;
    let opener = told.lines().find_map(|line| line.strip_prefix("  clickwork ")).unwrap();
    assert_eq!(clickwork(STACK, &format!("run {opener}")).code, 1, "{told}");
}

#[test]
fn scatter_that_comes_nowhere_near_a_limit_is_not_ranked() {
    // The sum's deviation is 0.32.
    for (limit, words) in [("3", "influence on the margin of fits"), ("100", "near failing"), ("-100", "fails by far")]
    {
        let told = clickwork(STACK.replace("1 + sqrt(0.1)", limit), "tolerance model.toml --samples 50").out;
        assert!(told.contains(words) && told.contains("influence") != told.contains("No param matters"), "{told}");
    }
}

#[test]
fn a_suffix_on_a_param_that_counts_in_other_units_is_caught() {
    let model = "format = 1\n[params]\nrate = { value = 1, unit = 'rpm' }\nsize = { value = 1, unit = 'mm' }";
    for (line, code, is_caught) in [
        ("sweep model.toml --vary rate=-60rpm:90:2", 2, true),
        ("solve model.toml --set rate=1rev", 0, false),
        ("solve model.toml --set rate=60rpm", 0, true),
        ("sweep model.toml --vary size=1in:2in:2", 0, false),
    ] {
        let reply = clickwork(model, line);
        assert_eq!((reply.code, reply.err.contains("write 60 alone")), (code, is_caught), "{line}: {}", reply.err);
    }
}

#[test]
fn the_rows_of_a_run_that_jams_end_at_the_jam() {
    let reply = clickwork(RAM, "run model.toml --set size=2 --set push=20 --json --csv rows.csv");
    let last: f64 = reply.csv.lines().last().unwrap().split(',').next().unwrap().parse().unwrap();
    assert_near(last, number(&reply.json()["halt"]["time"]), 1e-12);
}

#[test]
fn neither_threads_nor_shards_change_a_result() {
    for (model, study) in [
        (RAM, "sweep model.toml --vary push=0:20:7 --vary size=1:3:2"),
        (STACK, "tolerance model.toml --samples 40 --seed 9"),
    ] {
        let folder = folder_of(&[("model.toml", model.as_bytes())]);
        let printed = |line: String| shell(&folder, &line).out;
        let whole = printed(format!("clickwork {study} --json --threads 1"));
        assert!(
            whole.contains("\"complete\": true") && whole == printed(format!("clickwork {study} --json --threads 5"))
        );
        for numbers in ["1 2 3", "2 0 1"] {
            assert_eq!(
                printed(format!(
                    "rm -f *.json; for i in {numbers}; do clickwork {study} --json --shard $i/3 > $i.json; done; clickwork join *.json --json"
                )),
                whole
            );
        }
        assert!(shell(&folder, "clickwork join 1.json").err.contains("in none of these"));
        assert!(
            shell(
                &folder,
                &format!("clickwork {study} --json --duration 0.5 > other.json; clickwork join 1.json other.json")
            )
            .err
            .contains("another model")
        );
    }
}

#[test]
fn an_interrupted_study_keeps_what_is_done() {
    // Without `--foreground` the signal also goes to the group, and a second interrupt ends the program at once.
    let reply = shell(
        &folder_of(&[]),
        "timeout --foreground --preserve-status -s INT 3 clickwork sweep shutter --vary skirt=0:3:5000 --json",
    );
    assert!(
        reply.code == 130 && reply.json()["complete"] == false && reply.json()["runs"][0]["probes"].is_object(),
        "{}",
        reply.err
    );
}

fn field(objective: &str, check: &str) -> String {
    format!(
        "format = 1\n[params]\na = {{ value = 9, min = 0, max = 10 }}\nb = {{ value = 9, min = 0, max = 10 }}\n[probes]\ncost = '{objective}'\n[checks]\nok = {{ always = '{check}' }}\n[run]\nduration = 0.001"
    )
}

#[test]
fn a_search_finds_the_best_point_on_a_constraint_and_across_a_jump() {
    for (objective, check, best) in [
        ("a + b", "a * b > 4", [2.0, 2.0]),
        ("if(a > 3, a, 20 - a) + abs(b - 7)", "t > -1", [3.0, 7.0]),
        ("b - a", "t > -1", [10.0, 0.0]),
    ] {
        let [one, many] = [1, 3].map(|threads| {
            clickwork(
                field(objective, check),
                &format!("optimize model.toml --minimize cost.max --json --threads {threads}"),
            )
            .json()
        });
        assert!(
            (number(&one["params"]["a"]) - best[0]).hypot(number(&one["params"]["b"]) - best[1]) < 0.1 && one == many,
            "{objective}: {one}"
        );
    }
}

#[test]
fn a_search_finds_narrow_windows_and_follows_curved_valleys() {
    let model = |params: &str, cost: &str, check: &str| {
        format!(
            "format = 1\n[params]\n{params}\n[probes]\ncost = '{cost}'\n[checks]\nok = {{ always = '{check}' }}\n[run]\nduration = 0.001"
        )
    };
    let coil = "a^3 * n / (71785 * b^4) >= 1 and (4 * a^2 - a * b) / (12566 * (a * b^3 - b^4)) + 1 / (5108 * b^2) <= 1 and 140.45 * b / (a^2 * n) >= 1";
    for (params, cost, check, ranges, least, slack) in [
        ("a = 1", "a", "abs(a - 7.123) < 0.001", "a=0:10", 7.122, 1e-4),
        ("a = 1", "a + 0.0001 / a", "a > 0", "a=0.001:100000", 0.02, 1e-4),
        ("a = 1\nb = 0", "(1 + a)^2 + 100 * (b - a^2)^2", "a < 9", "a=-2:2 b=-2:2", 0.0, 1e-6),
        ("a = { value = 15, min = 1, max = 99, step = 2 }", "a", "a > 0", "a=11.5:20", 13.0, 1e-12),
        // Arora's tension spring, and its published least weight.
        ("a = 0.5\nb = 0.1\nn = 10", "(n + 2) * a * b^2", coil, "a=0.25:1.3 b=0.05:0.2 n=2:15", 0.012665, 1e-4),
    ] {
        let line = format!("optimize model.toml --minimize cost.max --json --vary {}", ranges.replace(' ', " --vary "));
        let found = clickwork(model(params, cost, check), &line).json();
        assert!(found["passed"] == true && (number(&found["objective"]) - least).abs() < slack, "{cost}: {found}");
    }
    let hurried = clickwork(field("(a - 3)^2 + b", "a > 0"), "optimize model.toml --minimize cost.max --runs 30");
    assert!(hurried.err.contains("still improving"), "{}", hurried.err);
}

#[test]
fn a_sweep_keeps_to_a_step_unless_it_is_given_a_count() {
    let model = "format = 1\n[params]\nn = { value = 15, min = 12, max = 25, step = 1 }\n[run]\nduration = 0.001";
    for (range, expected) in [
        ("n", &[12.0, 13.0, 15.0, 16.0, 17.0, 19.0, 20.0, 21.0, 22.0, 24.0, 25.0][..]),
        ("n=12.5:15.5", &[13.0, 14.0, 15.0]),
        ("n=12:13:3", &[12.0, 12.5, 13.0]),
    ] {
        let report = clickwork(model, &format!("sweep model.toml --json --vary {range}")).json();
        assert_eq!(
            report["runs"].as_array().unwrap().iter().map(|run| number(&run["params"]["n"])).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn with_no_objective_it_finds_the_middle_of_what_passes() {
    // The circle in a triangle with sides of 3, 4 and 5 has a radius of 1.
    let found =
        clickwork(field("0", "a > 1 and b > 2 and 3 * (a - 1) + 4 * (b - 2) < 12"), "optimize model.toml --json")
            .json();
    assert!((number(&found["params"]["a"]) - 2.0).hypot(number(&found["params"]["b"]) - 3.0) < 0.25, "{found}");
    assert_near(number(&found["objective"]), 0.1, 0.02);
    let hopeless = clickwork(field("0", "a + t > 11"), "optimize model.toml --json");
    assert!(
        hopeless.code == 1 && hopeless.err.contains("ok") && hopeless.json()["params"]["a"] == 10.0,
        "{}",
        hopeless.out
    );
}

#[test]
fn a_search_repairs_the_shutter_that_sticks() {
    let found = clickwork("", "optimize shutter-sticks --runs 120 --json").json();
    let flags: String =
        found["params"].as_object().unwrap().iter().map(|(name, value)| format!(" --set {name}={value}")).collect();
    assert_eq!(clickwork("", &format!("run shutter-sticks{flags}")).code, 0, "{found}");
}

#[test]
fn a_four_bar_is_recovered_from_its_coupler_curve() {
    let truth = [("crank", 15.0), ("link", 55.0), ("rocker", 35.0), ("reach", 30.0), ("lean", 40.0)];
    let place = |step: i32| {
        let (sine, cosine) = f64::from(step % 36 * 10).to_radians().sin_cos();
        let (x, y) = (15.0 * cosine, 15.0 * sine);
        let across = (50.0 - x).hypot(y);
        let bearing = (-y).atan2(50.0 - x)
            + ((55f64.powi(2) + across * across - 35f64.powi(2)) / (110.0 * across)).acos()
            + 40f64.to_radians();
        format!("[{}, {}]", x + 30.0 * bearing.cos(), y + 30.0 * bearing.sin())
    };
    let model = format!(
        "format = 1\n[params]\ncrank = {{ value = 9, min = 5, max = 22 }}\nlink = {{ value = 42, min = 35, max = 70 }}\nrocker = {{ value = 48, min = 25, max = 60 }}\n\
         reach = {{ value = 15, min = 10, max = 50 }}\nlean = {{ value = 0, min = -30, max = 90 }}\n\
         [sketch]\nA = ['crank', 0]\nB = 'intersect(circle(A, link), circle([50, 0], rocker), left)'\nP = 'polar(A, reach, angle(A, B) + lean)'\nwanted = 'spline({})'\n\
         [parts]\none = {{ mass = 1 }}\ntwo = {{ mass = 1 }}\nthree = {{ mass = 1 }}\n[joints]\no = {{ kind = 'revolute', parts = ['ground', 'one'], at = [0, 0] }}\n\
         a = {{ kind = 'revolute', parts = ['one', 'two'], at = 'A' }}\nb = {{ kind = 'revolute', parts = ['two', 'three'], at = 'B' }}\n\
         d = {{ kind = 'revolute', parts = ['ground', 'three'], at = [50, 0] }}\n[drives]\nm = {{ joint = 'o', speed = 360 }}\n[run]\nsample = 0.01",
        (0..=36).map(place).collect::<Vec<_>>().join(", ")
    );
    let found = clickwork(model, "optimize model.toml --fit two,P --path wanted --json").json();
    assert!(
        number(&found["objective"]) < 0.02
            && truth.iter().all(|(name, value)| (number(&found["params"][name]) / value - 1.0).abs() < 0.01),
        "{found}"
    );
}

#[test]
fn a_study_that_makes_no_sense_is_refused_before_it_runs() {
    for (flags, words) in [
        ("sweep model.toml --vary psuh=0:1:3", "did you mean `push`"),
        ("sweep model.toml --vary push=0:x:3", "`x` is not a number"),
        ("sweep model.toml --vary size", "no slider"),
        ("sweep model.toml --vary push=0:1:99999 --vary size=1:2:99999", "200000 runs"),
        ("sweep model.toml --vary push --shard 4/3", "I/N"),
        ("sweep model.toml --vary push --csv no/such/rows.csv", "cannot write"),
        ("tolerance model.toml", "no param has a tolerance"),
        ("optimize model.toml --minimize x.max", "no probe `x`"),
        ("optimize model.toml --minimize =x", "which figure"),
    ] {
        let reply = clickwork(RAM, &flags.replace("--minimize =", "--minimize=="));
        assert!(reply.code == 2 && reply.err.contains(words), "{flags}: {}", reply.err);
    }
}

#[test]
fn a_map_gives_units_and_tells_apart_the_checks_that_fail() {
    let text = "format = 1\n[params]\nsize = { value = 5, min = 1, max = 9, unit = 'mm' }
        [checks]\nbig = { always = 'size + t > 3.5' }\nsmall = { always = 'size + t < 7.5' }\nhuge = { always = 'size + t < 9.5' }";
    let subject =
        clickwork_study::Subject { source: clickwork::Source::new("sizes", text), edits: Vec::new(), pushes: None };
    let plan = clickwork_study::StudyPlan::Sweep { ranges: subject.ranges(&["size=1:9:9".into()]).unwrap() };
    let survey =
        subject.survey(plan, None, clickwork_study::Workers { threads: Some(1), progress: &|_| true }).unwrap();
    let ((ranges, cells), legend) = (survey.cells().unwrap(), survey.legend());
    let meaning = |rgb| legend.entries().into_iter().find(|own| own.1 == rgb).unwrap().0;
    let read: Vec<&str> = cells.iter().map(|runs| meaning(legend.color(runs))).collect();
    assert_eq!(ranges[0].label(), "size (mm)");
    assert_eq!(
        read,
        [["fails big"; 3].as_slice(), &["passes"; 3], &["fails small"; 2], &["fails small, huge"]].concat()
    );
}
