//! Lines and words on a picture.

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

pub(super) const PAPER: [u8; 3] = [251, 250, 247];
pub(super) const INK: [u8; 3] = [38, 44, 54];
pub(super) const FAINT: [u8; 3] = [104, 112, 124];

fn paint([red, green, blue]: [u8; 3], opacity: u8) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

/// Lines through some points, each closed if it `is_closed`.
pub(super) fn path(
    lines: impl IntoIterator<Item = impl IntoIterator<Item = [f32; 2]>>,
    is_closed: bool,
) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        line.into_iter()
            .enumerate()
            .for_each(|(place, [x, y])| if place == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) });
        if is_closed {
            builder.close();
        }
    }
    builder.finish()
}

pub(super) fn blank_sheet(width: u32, height: u32) -> Option<Pixmap> {
    let mut sheet = Pixmap::new(width, height)?;
    sheet.fill(tiny_skia::Color::from_rgba8(PAPER[0], PAPER[1], PAPER[2], 255));
    Some(sheet)
}

pub(super) fn fill(picture: &mut Pixmap, path: &Option<Path>, rgb: [u8; 3], opacity: u8) {
    path.iter()
        .for_each(|path| picture.fill_path(path, &paint(rgb, opacity), FillRule::Winding, Transform::identity(), None));
}

pub(super) fn stroke(picture: &mut Pixmap, path: &Option<Path>, width: f32, rgb: [u8; 3], opacity: u8) {
    let stroke = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() };
    path.iter().for_each(|path| picture.stroke_path(path, &paint(rgb, opacity), &stroke, Transform::identity(), None));
}

/// Glyphs, each drawn this far along.
struct Glyphs(PathBuilder, f32);

impl OutlinePen for Glyphs {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(self.1 + x, -y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(self.1 + x, -y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(self.1 + x1, -y1, self.1 + x, -y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(self.1 + x1, -y1, self.1 + x2, -y2, self.1 + x, -y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

/// Writes on a baseline, with a `share` of the text's width to the left of the place.
pub(super) fn write(picture: &mut Pixmap, text: &str, [x, y]: [f32; 2], share: f32, size: f32, rgb: [u8; 3]) {
    let (Ok(font), size, mut glyphs) =
        (FontRef::new(epaint_default_fonts::UBUNTU_LIGHT), Size::new(size), Glyphs(PathBuilder::new(), 0.0))
    else {
        return;
    };
    for glyph in text.chars().take(200).map(|letter| font.charmap().map(letter).unwrap_or_default()) {
        font.outline_glyphs().get(glyph).map(|outline| outline.draw((size, LocationRef::default()), &mut glyphs));
        glyphs.1 += font.glyph_metrics(size, LocationRef::default()).advance_width(glyph).unwrap_or_default();
    }
    let path = glyphs.0.finish().and_then(|path| path.transform(Transform::from_translate(x - share * glyphs.1, y)));
    fill(picture, &path, rgb, 255);
    stroke(picture, &path, 0.25, rgb, 255);
}
