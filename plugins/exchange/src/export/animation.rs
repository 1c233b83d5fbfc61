//! PNG and GIF of the motion.

use std::collections::HashMap;

use tiny_skia::Pixmap;

use super::Job;

/// The hundredths of a second that each picture of a GIF lasts, and the most pictures.
const DELAY: u16 = 4;
const MOST_PICTURES: usize = 1500;
const GHOSTS: u32 = 14;
const TOO_SMALL: &str = "the picture is too small to draw";

/// A picture as a PNG file.
pub(super) fn png_of(picture: &Pixmap) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(picture.data()))
        .map_err(|error| error.to_string())?;
    Ok(bytes)
}

fn colors(picture: &Pixmap) -> impl Iterator<Item = [u8; 3]> {
    picture.data().as_chunks::<4>().0.iter().map(|&[red, green, blue, _]| [red, green, blue])
}

fn apart(a: [u8; 3], b: [u8; 3]) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

/// The commonest colours that are not too like each other, so that flat fills stay exact. One place is left free.
fn palette(pictures: &[Pixmap]) -> Vec<[u8; 3]> {
    let (mut counts, mut palette) = (HashMap::<_, usize>::new(), Vec::new());
    pictures.iter().flat_map(colors).for_each(|color| *counts.entry(color).or_default() += 1);
    let mut common: Vec<_> = counts.into_iter().map(|(color, count)| (std::cmp::Reverse(count), color)).collect();
    common.sort_unstable();
    for (_, color) in common {
        let least = if palette.len() < 128 { 12 } else { 150 };
        if palette.len() < 255 && palette.iter().all(|own| apart(*own, color) > least) {
            palette.push(color);
        }
    }
    palette
}

impl Job<'_> {
    pub fn png(&mut self) -> Result<Vec<u8>, String> {
        let end = self.script.length();
        let times: Vec<f64> = match self.options.time {
            Some(time) if time > end => return Err(format!("the run ends at {end} s, before {time} s")),
            Some(time) => vec![time],
            None => (0..=GHOSTS).map(|own| end * f64::from(own) / f64::from(GHOSTS)).collect(),
        };
        let frames = self.frames(&times, 1.0)?;
        png_of(&self.studio(&frames, 1200)?.picture(&frames[0], &frames[1..]).ok_or(TOO_SMALL)?)
    }

    pub fn gif(&mut self) -> Result<Vec<u8>, String> {
        let end = self.script.length();
        let speed = self.options.speed.unwrap_or(end / end.clamp(2.0, 10.0));
        let count = (end / speed * 100.0 / f64::from(DELAY)).round().max(1.0) as usize;
        if count > MOST_PICTURES {
            return Err(format!("at this speed the GIF would have {count} pictures, and the most is {MOST_PICTURES}"));
        }
        let frames = self.frames(&(0..count).map(|own| end * own as f64 / count as f64).collect::<Vec<_>>(), 0.3)?;
        let (studio, failed) = (self.studio(&frames, 800)?, |error: gif::EncodingError| error.to_string());
        let samples: Option<Vec<Pixmap>> =
            frames.iter().step_by(1 + frames.len() / 4).map(|frame| studio.picture(frame, &[])).collect();
        let (mut palette, [width, height]) = (palette(&samples.ok_or(TOO_SMALL)?), studio.size.map(|side| side as u16));
        let (mut numbers, mut last, unchanged) = (HashMap::new(), Vec::new(), palette.len() as u8);
        palette.push([0; 3]);
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, palette.as_flattened()).map_err(failed)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
        for (place, frame) in frames.iter().enumerate() {
            let (picture, mut latest) = (studio.picture(frame, &[]).ok_or(TOO_SMALL)?, None);
            let number = |color: [u8; 3]| {
                let nearest = || (0..unchanged).min_by_key(|&own| apart(palette[usize::from(own)], color)).unwrap_or(0);
                latest = latest
                    .filter(|(own, _)| *own == color)
                    .or_else(|| Some((color, *numbers.entry(color).or_insert_with(nearest))));
                latest.map_or(0, |(_, number)| number)
            };
            let now: Vec<u8> = colors(&picture).map(number).collect();
            let changes: Vec<u8> = now
                .iter()
                .enumerate()
                .map(|(index, own)| if last.get(index) == Some(own) { unchanged } else { *own })
                .collect();
            let frame = gif::Frame {
                width,
                height,
                delay: DELAY,
                transparent: Some(unchanged),
                dispose: gif::DisposalMethod::Keep,
                buffer: changes.into(),
                ..gif::Frame::default()
            };
            encoder.write_frame(&frame).map_err(failed)?;
            last = now;
            self.report(0.3 + 0.7 * place as f64 / frames.len() as f64)?;
        }
        encoder.into_inner().map_err(failed)
    }
}
