//! The icon of each drawing tool, primitive and feature.

use clickwork_editor::Tool;

use super::Mark::*;
use super::{CUBE, Icon, POINTER};

#[rustfmt::skip]
pub(crate) fn of_tool(tool: Tool) -> Icon {
    match tool {
        Tool::Select => POINTER,
        Tool::Dimension => &[Path("M1.5 3V13M14.5 3V13"), LitPath("M3 8H13M5.5 5.5L3 8L5.5 10.5M10.5 5.5L13 8L10.5 10.5")],
        Tool::Point => &[LitPath("M8 2V5M8 11V14M2 8H5M11 8H14"), Dot(8.0, 8.0)],
        Tool::Line => &[LitPath("M3 13L13 3"), Dot(3.0, 13.0), Dot(13.0, 3.0)],
        Tool::Polyline => &[LitPath("M2 13L5.5 4L10 11L14 3"), Dot(2.0, 13.0), Dot(5.5, 4.0), Dot(10.0, 11.0), Dot(14.0, 3.0)],
        Tool::Rectangle => &[LitPath("M2.5 3.5H13.5V12.5H2.5Z"), Dot(2.5, 12.5), Dot(13.5, 3.5)],
        Tool::Circle => &[LitRing(8.0, 8.0, 7.0), Dot(8.0, 8.0)],
        Tool::Arc => &[LitPath("M2 12A6.2 6.2 0 1 1 14 12"), Dot(2.0, 12.0), Dot(14.0, 12.0)],
        Tool::Spline => &[LitPath("M2 12C4 0 7 3 8 8S12 16 14 4"), Dot(2.0, 12.0), Dot(8.0, 8.0), Dot(14.0, 4.0)],
        Tool::Slot => &[LitPath("M5 4H11A4 4 0 0 1 11 12H5A4 4 0 0 1 5 4Z"), Dot(5.0, 8.0), Dot(11.0, 8.0)],
        Tool::Ellipse => &[LitPath("M1 8A7 4.5 0 0 1 15 8A7 4.5 0 0 1 1 8Z"), Dot(8.0, 8.0)],
        Tool::Conic => &[LitPath("M2 14C6 3 10 3 14 14"), Dot(2.0, 14.0), Dot(8.0, 2.0), Dot(14.0, 14.0)],
        Tool::Fillet => &[Path("M2.5 15V10M10 2.5H15"), LitPath("M2.5 10A7.5 7.5 0 0 1 10 2.5")],
        Tool::Touching => &[Path("M1.5 1V14.5H15"), LitRing(7.0, 9.0, 5.0)],
        Tool::Gear => &[LitPath("M6.8 1H9.2L9.7 3.4L11.1 4.2L13.5 3.5L14.7 5.5L12.9 7.2V8.8L14.7 10.5L13.5 12.5L11.1 11.8L9.7 12.6L9.2 15H6.8L6.3 12.6L4.9 11.8L2.5 12.5L1.3 10.5L3.1 8.8V7.2L1.3 5.5L2.5 3.5L4.9 4.2L6.3 3.4Z"), Dot(8.0, 8.0)],
        Tool::Cam => &[LitPath("M3 10A5 5 0 0 0 13 10C13 6 10.5 1 8 1S3 6 3 10Z"), Dot(8.0, 10.0)],
        Tool::Curve => &[Path("M1.5 1V14.5H15"), LitPath("M3 9C5 1 7 3 8.5 7S12.5 13 14.5 4")],
        Tool::Union => &[Tinted("M1.5 1.5H10.5V10.5H1.5ZM5.5 10.5H14.5V14.5H5.5ZM10.5 5.5H14.5V10.5H10.5Z"), Path("M1.5 1.5H10.5V5.5H14.5V14.5H5.5V10.5H1.5Z")],
        Tool::Subtract => &[Tinted("M1.5 1.5H10.5V5.5H1.5ZM1.5 5.5H5.5V10.5H1.5Z"), Path("M1.5 1.5H10.5V5.5M5.5 10.5H1.5V1.5M5.5 5.5H14.5V14.5H5.5Z")],
        Tool::Intersect => &[Tinted("M5.5 5.5H10.5V10.5H5.5Z"), Path("M1.5 1.5H10.5V10.5H1.5ZM5.5 5.5H14.5V14.5H5.5Z")],
        Tool::Trim => &[Ring(4.0, 12.5, 2.8), Ring(12.0, 12.5, 2.8), LitPath("M5.2 10.5L12 1M10.8 10.5L4 1")],
        Tool::Extend => &[Path("M14.5 2V14M1 8.5H6"), LitPath("M7 8.5H13M10 5.5L13 8.5L10 11.5")],
        Tool::Paste => &[Path("M5.5 3.5H2.5V14.5H13.5V3.5H10.5M5.5 1.5H10.5V4.5H5.5Z"), LitPath("M5 8.5H11M5 11.5H9")],
        Tool::Move => &[LitPath("M8 1.5V14.5M1.5 8H14.5"), Path("M6 3.3L8 1.2L10 3.3M6 12.7L8 14.8L10 12.7M3.3 6L1.2 8L3.3 10M12.7 6L14.8 8L12.7 10")],
        Tool::Turn => &[LitPath("M13.5 10A5.8 5.8 0 1 1 13 5M13.7 1.3V5.4H9.6"), Dot(8.0, 8.0)],
        Tool::Flip => &[Path("M6 3V13H1Z"), Tinted("M10 3L15 13H10Z"), LitPath("M10 3L15 13H10Z")],
        Tool::Copy => &[Path("M4 10.5H1.5V1.5H10.5V4"), LitPath("M5.5 5.5H14.5V14.5H5.5Z")],
        Tool::Join => &[Ring(3.5, 12.5, 3.3), Ring(12.5, 3.5, 3.3), LitPath("M3.5 12.5L10 6M6.3 6H10V9.7")],
        Tool::Round => &[Ring(8.0, 2.8, 2.6), LitRing(13.2, 8.0, 2.6), LitRing(8.0, 13.2, 2.6), LitRing(2.8, 8.0, 2.6)],
        Tool::Along => &[Path("M0.7 4.5H3.7V11.5H0.7Z"), LitPath("M6.5 4.5H9.5V11.5H6.5ZM12.3 4.5H15.3V11.5H12.3Z")],
        Tool::Part => &[Tinted("M1.5 13.5V2.5H8L14.5 9V13.5Z"), Path("M1.5 13.5V2.5H8L14.5 9V13.5Z"), Dot(5.5, 9.5)],
        Tool::Pin => &[Path("M1.5 11.5H14.5V14.5H1.5Z"), Tinted("M6 2H10V11H6Z"), LitPath("M6 11V2H10V11")],
        Tool::Cut => &[Path("M1 2.5H15V13.5H1Z"), LitPath("M5.5 6H10.5A2 2 0 0 1 10.5 10H5.5A2 2 0 0 1 5.5 6Z")],
        Tool::Pivot => &[Path("M6.3 8L3.5 14M9.7 8L12.5 14M1 14.5H15"), LitRing(8.0, 5.0, 3.8)],
        Tool::Slide => &[Path("M1 3.5H15M1 12.5H15"), Tinted("M4.5 5.5H11.5V10.5H4.5Z"), LitPath("M4.5 5.5H11.5V10.5H4.5Z")],
        Tool::Guide => &[Path("M5 4H11A4 4 0 0 1 11 12H5A4 4 0 0 1 5 4Z"), LitRing(6.0, 8.0, 2.6), LitPath("M10 8H13")],
        Tool::Rod => &[Ring(3.0, 13.0, 2.7), Ring(13.0, 3.0, 2.7), LitPath("M4.8 11.2L11.2 4.8")],
        Tool::Weld => &[Path("M1 14.5H15M4.5 14V1.5"), Tinted("M5 6L13 14H5Z"), LitPath("M5 6L13 14")],
        Tool::Spring => &[Path("M0.8 3V13"), LitPath("M1 8H2.5L4 4L6.3 12L8.6 4L10.9 12L12.5 8H15")],
        Tool::Flexure => &[Path("M1.5 1V11"), LitPath("M2 5.5C8 5.5 12 8 14.5 14")],
        Tool::Cord => &[Ring(8.0, 6.0, 3.2), LitPath("M3 15V6A5 5 0 0 1 13 6V11"), Dot(13.0, 12.5)],
        Tool::Drive => &[Ring(8.0, 8.5, 3.0), LitPath("M2.5 12A6.5 6.5 0 1 1 13.5 12M12.3 8.6L13.3 12.3L15.8 10")],
        Tool::Force => &[Path("M10.5 3.5H15V12.5H10.5Z"), LitPath("M0.5 8H9M5.5 4.5L9 8L5.5 11.5")],
        Tool::Probe => &[Path("M1.5 1V14.5H15"), LitPath("M3 11H6L8 3L10 11H15")],
        Tool::Check => &[Path("M14.5 8V14.5H1.5V1.5H10"), LitPath("M4.5 7.5L7.5 11L14.5 2.5")],
    }
}

/// That of a primitive, a node or a kind of feature. A model may define kinds of its own.
#[rustfmt::skip]
pub(crate) fn of_solid(name: &str) -> Icon {
    match name {
        "block" => CUBE,
        "cylinder" => &[Path("M3 4A5 2.2 0 0 1 13 4A5 2.2 0 0 1 3 4ZM3 4V12A5 2.2 0 0 0 13 12V4")],
        "sphere" => &[Ring(8.0, 8.0, 7.0), Path("M1.7 8A6.3 2.6 0 0 0 14.3 8")],
        "cone" => &[Path("M2.5 12L8 1.5L13.5 12A5.5 2.4 0 0 1 2.5 12Z")],
        "torus" => &[Path("M1 8A7 4.8 0 0 1 15 8A7 4.8 0 0 1 1 8ZM4.5 7A4 3 0 0 0 11.5 7M5.7 8.2A3 2.5 0 0 1 10.3 8.2")],
        "pyramid" => &[Path("M8 1.5L1.5 11.5L9 14.5L14.5 10.5ZM8 1.5L9 14.5")],
        "node" => &[LitPath("M6 10V1.5M6 10H15M6 10L1.5 14.5"), Dot(6.0, 10.0)],
        "hole" => &[Path("M5.5 3.5H1V12.5H5.5M10.5 3.5H15V12.5H10.5"), LitPath("M5.5 3V13M10.5 3V13")],
        "boss" => &[Path("M5 8.5H1V13.5H15V8.5H11"), LitPath("M5 9V2.5H11V9")],
        "pocket" => &[Path("M4 3.5H1V12.5H15V3.5H12"), LitPath("M4 3V8.5H12V3")],
        "step" => &[Path("M8 3.5H1V12.5H15V8"), LitPath("M8 3V8.5H15.5")],
        "slot" => &[Path("M6 3.5H1V12.5H15V3.5H10"), LitPath("M6 3V9.5H10V3")],
        _ => &[Path("M1 4.5H8M15 9V13.5H1V4.5"), LitPath("M12 1V7M9 4H15")],
    }
}
