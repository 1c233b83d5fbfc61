//! Times the readers at two sizes: `cargo bench --bench import`. Every time is the median of five runs.

use std::f64::consts::TAU;
use std::time::Instant;

use clickwork::{Model, Source, Units};
use clickwork_exchange::{read_drawing, read_table};

fn dxf(entities: impl IntoIterator<Item = String>) -> String {
    format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", entities.into_iter().collect::<String>())
}

/// A toothed rim round a grid of square holes, each with half of the edges, as lines in no order.
fn loose_lines(count: usize) -> String {
    let (side, mut rng) = (((count / 8) as f64).sqrt().ceil() as usize, fastrand::Rng::with_seed(1));
    let tooth = |own: usize| (TAU * own as f64 / (count / 2) as f64, 2.0 * side as f64 + (own % 2) as f64);
    let rim: Vec<[f64; 2]> =
        (0..count / 2).map(tooth).map(|(angle, far)| [far * angle.cos(), far * angle.sin()]).collect();
    let hole = |own: usize| {
        [[0, 0], [1, 0], [1, 1], [0, 1]]
            .map(|[x, y]| [x + 2 * (own % side), y + 2 * (own / side)].map(|own| own as f64 - side as f64))
            .to_vec()
    };
    let loops = (0..count / 8).map(hole).chain([rim]);
    let mut sides: Vec<_> =
        loops.flat_map(|own| (0..own.len()).map(move |side| [own[side], own[(side + 1) % own.len()]])).collect();
    rng.shuffle(&mut sides);
    dxf(sides
        .into_iter()
        .map(|[[a, b], [c, d]]| format!("0\nLINE\n8\n0\n10\n{a}\n20\n{b}\n30\n0.0\n11\n{c}\n21\n{d}\n31\n0.0\n")))
}

fn curves(count: usize) -> String {
    let blob = |own: usize| format!("<path d='M{} {}c0-4 5-3 5 0s-5 4-5 0z'/>\n", 8 * (own % 300), 8 * (own / 300));
    format!("<svg width='1mm' height='1mm' viewBox='0 0 1 1'>{}</svg>", (0..count / 2).map(blob).collect::<String>())
}

fn rows(count: usize) -> String {
    (0..count).map(|row| format!("{row},5;{},25\n", row % 97)).collect()
}

fn entries(count: usize) -> String {
    format!(
        "format = 1\n[sketch]\nP0 = [0, 0]\n{}",
        (1..count).map(|own| format!("P{own} = 'polar(P{}, 2, {own})'\n", own / 2)).collect::<String>()
    )
}

fn main() {
    let drawing =
        |text: &str| assert!(read_drawing(text.as_bytes(), None, Units::Millimetres).unwrap().0.section().area > 0.0);
    let works: [(&str, usize, fn(usize) -> String, fn(&str)); 4] = [
        ("DXF, loose lines", 20_000, loose_lines, drawing),
        ("SVG, cubic curves", 2000, curves, drawing),
        ("CSV, rows", 100_000, rows, |text| assert!(read_table(text.as_bytes(), None, Units::Millimetres).is_ok())),
        ("model, entries", 10_000, entries, |text| assert!(Model::open(Source::new("bench", text)).is_ok())),
    ];
    println!("| input | count | ms | ten times as many, ms |\n|---|---|---|---|");
    for (name, count, write, read) in works {
        let [few, many] = [count, 10 * count].map(write).map(|text| {
            let mut times = [(); 5].map(|()| (Instant::now(), read(&text)).0.elapsed());
            times.sort();
            1e3 * times[2].as_secs_f64()
        });
        println!("| {name} | {count} | {few:.0} | {many:.0} |");
    }
}
