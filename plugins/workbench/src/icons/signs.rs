//! The icons of the bars and the views.

use super::Icon;
use super::Mark::*;

const EYELID: &str = "M1 8C4.5 2.3 11.5 2.3 15 8C11.5 13.7 4.5 13.7 1 8Z";

pub(crate) const POINTER: Icon = &[Path("M3.5 1.5V13L6.6 10.2L8.7 14.7L10.8 13.7L8.8 9.4H13Z")];
pub(crate) const PENCIL: Icon = &[Path("M2 14L2.8 10.2L11 2L14 5L5.8 13.2ZM9.2 3.8L12.2 6.8")];
pub(crate) const CUBE: Icon = &[Path("M8 1.2L14 4.5V11.5L8 14.8L2 11.5V4.5ZM2 4.5L8 7.8L14 4.5M8 7.8V14.8")];
pub(crate) const RUN: Icon = &[Ring(8.0, 8.0, 7.3), Filled("M6.7 5.7L10.5 8L6.7 10.3Z")];
pub(crate) const MATE: Icon = &[Path("M1.5 3.5H6V12.5H1.5ZM10 3.5H14.5V12.5H10Z"), LitPath("M6 8H10")];
pub(crate) const UNDO: Icon = &[Path("M5.5 2.5L2 6L5.5 9.5M2 6H10A3.8 3.8 0 0 1 10 13.6H6")];
pub(crate) const REDO: Icon = &[Path("M10.5 2.5L14 6L10.5 9.5M14 6H6A3.8 3.8 0 0 0 6 13.6H10")];
pub(crate) const BLOCK: Icon = &[Path("M1.5 4.5H7.5V11.5H1.5Z"), LitPath("M8 8H15M12 5L15 8L12 11")];
pub(crate) const TRACE: Icon = &[LitPath("M1.5 13C3 3 7 15 9 9S10 4 13 3"), Dot(13.3, 3.0)];
pub(crate) const SEARCH: Icon = &[Ring(6.7, 6.7, 5.4), Path("M10.2 10.2L14.5 14.5")];
pub(crate) const STUDY: Icon = &[Tinted("M8 2H14V8H8ZM2 8H8V14H2Z"), Path("M2 2H14V14H2ZM8 2V14M2 8H14")];
pub(crate) const TEXT: Icon = &[Path("M2 3.5H14M2 6.5H10M2 9.5H14M2 12.5H8")];
pub(crate) const HELP: Icon = &[Ring(8.0, 8.0, 7.3), Path("M5.9 6.3A2.1 2.1 0 1 1 9 8.1L8 8.8V9.8M8 11V12.4")];
pub(crate) const GALLERY: Icon =
    &[Path("M1.5 1.5H6.5V6.5H1.5ZM9.5 1.5H14.5V6.5H9.5ZM1.5 9.5H6.5V14.5H1.5ZM9.5 9.5H14.5V14.5H9.5Z")];
pub(crate) const NEW: Icon = &[Path("M3 1.5H9.5L13 5V14.5H3Z"), LitPath("M8 6.5V11.5M5.5 9H10.5")];
pub(crate) const FOLDER: Icon = &[Path("M1.5 3H6L7.5 5H14.5V13H1.5Z")];
pub(crate) const DROP: Icon = &[Path("M1.5 10V14.5H14.5V10"), LitPath("M8 1.5V10.5M4.5 7L8 10.5L11.5 7")];
pub(crate) const PLAY: Icon = &[Filled("M4.5 3L12.5 8L4.5 13Z")];
pub(crate) const PAUSE: Icon = &[Filled("M4.5 3.5H6V12.5H4.5ZM10 3.5H11.5V12.5H10Z")];
pub(crate) const RESET: Icon = &[Path("M3.5 3V13"), Filled("M12.5 4V12L6.5 8Z")];
pub(crate) const REPLAY: Icon = &[Path("M2.5 10A5.8 5.8 0 1 0 3 5M2.3 1.3V5.4H6.4")];
pub(crate) const EARLIER: Icon = &[Path("M10 3.5L5.5 8L10 12.5")];
pub(crate) const LATER: Icon = &[Path("M6 3.5L10.5 8L6 12.5")];
pub(crate) const LOOP: Icon =
    &[Path("M2 8V7A3 3 0 0 1 5 4H13M11 1.5L13.5 4L11 6.5M14 8V9A3 3 0 0 1 11 12H3M5 9.5L2.5 12L5 14.5")];
pub(crate) const FIT: Icon = &[Path("M2 5.5V2H5.5M10.5 2H14V5.5M14 10.5V14H10.5M5.5 14H2V10.5"), Dot(8.0, 8.0)];
pub(crate) const ENLARGE: Icon = &[Path("M9 2.5H13.5V7M13.5 2.5L9.3 6.7M7 13.5H2.5V9M2.5 13.5L6.7 9.3")];
pub(crate) const SHRINK: Icon = &[Path("M13.5 7H9V2.5M9 7L14 2M2.5 9H7V13.5M7 9L2 14")];
pub(crate) const SHOWN: Icon = &[Path(EYELID), Dot(8.0, 8.0)];
pub(crate) const HIDDEN: Icon = &[Path(EYELID), Path("M2.5 14L13.5 2")];
pub(crate) const CONSTRUCTION: Icon =
    &[LitRing(8.0, 8.0, 5.5), Path("M8 0.5V4.5M8 6.5V9.5M8 11.5V15.5M0.5 8H4.5M6.5 8H9.5M11.5 8H15.5")];
pub(crate) const CAMERA: Icon = &[Path("M1.5 4H10.5V12H1.5ZM10.5 7L14.5 4.5V11.5L10.5 9")];
pub(crate) const PLUS: Icon = &[Path("M8 3V13M3 8H13")];
pub(crate) const SLIDER: Icon = &[Path("M2 8H14"), LitPath("M9.5 4V12M10.5 4V12")];
