//! Times the engines: `cargo bench --bench speed [-- gallery|chain|rigid]`.
//!
//! Every time is stepping alone, the best of several runs.

use std::error::Error;
use std::fmt::Write;
use std::time::{Duration, Instant};

use clickwork::{Model, Run, Source, example, examples};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let tables: [(&str, fn() -> Outcome); 3] = [("gallery", gallery), ("chain", chain), ("rigid", beside_rigid)];
    for (_, table) in tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name)) {
        table()?;
    }
    Ok(())
}

/// The quickest of as many runs as fit in a second, and at least two.
fn best_run(source: Source) -> Outcome<Run> {
    let (model, began) = (Model::open(source)?, Instant::now());
    let mut runs = Vec::new();
    while runs.len() < 2 || (runs.len() < 20 && began.elapsed() < Duration::from_secs(1)) {
        let mut run = model.start();
        run.finish()?;
        runs.push(run);
    }
    Ok(runs.into_iter().min_by_key(Run::stepping_time).ok_or("nothing ran")?)
}

fn milliseconds(run: &Run) -> f64 {
    1e3 * run.stepping_time().as_secs_f64()
}

fn print_speed(name: &str, source: Source) -> Outcome {
    let run = best_run(source)?;
    let speed = 1e3 * run.time() / milliseconds(&run);
    println!("| {name} | {:.2} | {} | {:.1} | {speed:.1} |", run.time(), run.steps(), milliseconds(&run));
    Ok(())
}

const SPEED_HEADING: &str = "\n| model | seconds | steps | ms | × real time |\n|---|--:|--:|--:|--:|";

fn gallery() -> Outcome {
    println!("{SPEED_HEADING}");
    examples().iter().try_for_each(|example| print_speed(example.name, example.source()))
}

fn chain() -> Outcome {
    println!("{SPEED_HEADING}");
    [10, 100].into_iter().try_for_each(|count| {
        print_speed(&format!("chain of {count} four-bars"), Source::new("chain", four_bars(count)?))
    })
}

/// A crank and `count` rockers, each coupled to the one before it.
fn four_bars(count: usize) -> Outcome<String> {
    let tip = |number: usize| if number == 0 { [0, 6] } else { [40 * number, 20] };
    let mut text = "format = 1\ngravity = [0, -9810]\nrun = { duration = 2 }\n".to_owned();
    text += "drives.motor = { joint = 'bearing0', speed = '60 rpm' }\n";
    for number in 0..=count {
        let (base, arm, coupler) = ([40 * number, 0], format!("arm{number}"), format!("coupler{number}"));
        writeln!(text, "parts.{arm} = {{ shape = 'capsule({base:?}, {:?}, 4)' }}", tip(number))?;
        let mut pin = |name: &str, parts: [&str; 2], at: [usize; 2]| {
            writeln!(text, "joints.{name}{number} = {{ kind = 'revolute', parts = {parts:?}, at = {at:?} }}")
        };
        pin("bearing", ["ground", &arm], base)?;
        if number > 0 {
            let (from, to, z) = (tip(number - 1), tip(number), [-4, 4][number % 2]);
            pin("start", [&format!("arm{}", number - 1), &coupler], from)?;
            pin("end", [&arm, &coupler], to)?;
            writeln!(text, "parts.{coupler} = {{ shape = 'capsule({from:?}, {to:?}, 4)', z = {z} }}")?;
        }
    }
    Ok(text)
}

/// While the pin is well in, the slot points at it, and trails by the clearance.
const GENEVA_ERROR: &str = r#"
[probes]
arm = "norm(track(crank, pin) - B)"
ideal = "atan2(-y(track(crank, pin)), x(B) - x(track(crank, pin))) - pitch / 2 + asin(clearance / arm)"
angle_error = "if(abs(angle(crank) - 180) < 50, abs(angle(wheel) - ideal), 0)"
"#;

fn beside_rigid() -> Outcome {
    let geneva = example("geneva").ok_or("there is no Geneva drive")?.text().replacen("\n[probes]\n", GENEVA_ERROR, 1);
    println!(
        "\n| model | engine | accuracy | ms | angle error, degrees | torque error, % |\n|---|---|--:|--:|--:|--:|"
    );
    for (name, text) in [("geneva", geneva.as_str()), ("gear pair", include_str!("models/gear-pair.toml"))] {
        for engine in ["spring", "rigid"] {
            for digits in 3..=6 {
                let text = text.replacen("[run]", &format!("[run]\nengine = '{engine}'\naccuracy = 1e-{digits}"), 1);
                print!("| {name} | {engine} | 1e-{digits} | ");
                let Ok(run) = best_run(Source::new(name, text)) else {
                    println!("jams | | |");
                    continue;
                };
                println!(
                    "{:.1} | {} | {} |",
                    milliseconds(&run),
                    most(&run, "angle_error"),
                    most(&run, "torque_error")
                );
                // The next setting would take ten times as long again.
                if milliseconds(&run) > 2000.0 {
                    break;
                }
            }
        }
    }
    Ok(())
}

/// The greatest value of a probe, if the model has it.
fn most(run: &Run, probe: &str) -> String {
    let place = run.findings().questions().probes.iter().position(|known| &*known.name == probe);
    place.and_then(|place| run.findings().probe(place)).map_or(String::new(), |stats| format!("{:.4}", stats.max))
}
