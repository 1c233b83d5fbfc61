//! Opens the window, or says why it cannot and runs the model without one.

use std::path::Path;

use clickwork::{Blame, ModelError};
use clickwork_exchange::FileKind;

use super::arguments::{Common, Playing, RunOptions};
use super::{Stop, find, load, output};

pub fn open(model: Option<&Path>, common: &Common) -> Result<(), Stop> {
    quiet_mesa();
    let is_unasked = model.is_none();
    let model = model.unwrap_or(Path::new(clickwork::examples()[0].name));
    if FileKind::of(model).is_some() {
        return open_import(model, common);
    }
    // A design that cannot be solved is best mended in the window. So is a fault for which it can offer a cure.
    let is_mendable =
        |error: &ModelError| error.reports.iter().all(|own| own.blame == Blame::Design || own.offer.is_some());
    let unsolved = match load(model, common, []) {
        Err(error) if !is_mendable(&error) => return Err(error.into()),
        outcome => outcome.err(),
    };
    let Err(reason) = show(
        if clickwork_study::SavedPlaytest::is_named(model) {
            clickwork::Source::default().at(model)
        } else {
            find(model)?
        },
        common,
        is_unasked,
    ) else {
        return Ok(());
    };
    match unsolved {
        Some(error) if error.blame() == Blame::Design => return super::solve::report_unsolved(error, common),
        Some(error) => return Err(error.into()),
        None => {}
    }
    output::complain(&format!("No window: {reason}.\nRunning the model without one instead.\n"));
    super::run::run(
        &RunOptions { playing: Playing { model: model.into(), ..Playing::default() }, ..RunOptions::default() },
        common,
    )
}

/// Where no desktop session has set `XDG_RUNTIME_DIR`, Mesa's layer that orders the graphics cards prints an error as it
/// looks for Wayland. Only the environment can turn it off, and that is safely set only for a new program.
fn quiet_mesa() {
    #[cfg(all(target_os = "linux", feature = "window"))]
    {
        use std::os::unix::process::CommandExt;
        const SWITCH: &str = "NODEVICE_SELECT";
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|own| !own.is_empty());
        let is_noisy = is_set("DISPLAY")
            && !["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME", SWITCH].into_iter().any(is_set);
        if let Some(program) = std::env::current_exe().ok().filter(|_| is_noisy) {
            // This returns only if it fails, and then the window opens as it would have.
            _ = std::process::Command::new(program).args(std::env::args_os().skip(1)).env(SWITCH, "1").exec();
        }
    }
}

/// Opens a CAD file or a drawing, which the window reads while it is already on show.
fn open_import(file: &Path, common: &Common) -> Result<(), Stop> {
    std::fs::metadata(file)
        .map_err(|error| Stop::input(format!("{}: the file cannot be read: {error}", file.display())))?;
    show(clickwork::Source::default().at(file), common, false).map_err(|reason| {
        let word = super::studies::shell_word(&file.to_string_lossy());
        Stop::input(format!("no window: {reason}.\nMake a model without one by `clickwork import {word} -o MODEL`"))
    })
}

#[cfg(not(feature = "window"))]
fn show(_: clickwork::Source, _: &Common, _: bool) -> Result<(), String> {
    Err("this program was built without the `window` feature".into())
}

#[cfg(feature = "window")]
fn show(source: clickwork::Source, common: &Common, offers_gallery: bool) -> Result<(), String> {
    use std::panic::{self, AssertUnwindSafe};
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, OnceLock};

    let uses_x11 = cfg!(all(unix, not(target_os = "macos")));
    if uses_x11 && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err("there is no display (DISPLAY is not set)".into());
    }
    // Bevy reports a display that cannot be reached, a missing library or a missing adapter only by panicking.
    // Until the first frame is done such a panic is an answer; after it, it is a bug and shows as one.
    let (has_started, cause) = (Arc::new(AtomicBool::new(false)), Arc::new(OnceLock::new()));
    let (usual, started, found) = (panic::take_hook(), has_started.clone(), cause.clone());
    panic::set_hook(Box::new(move |info| match started.load(Ordering::Relaxed) {
        true => usual(info),
        false => _ = found.set(info.payload_as_str().unwrap_or_default().to_owned()),
    }));
    let started = has_started.clone();
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        let mut app = clickwork::lean_workbench(source, common.edits().collect());
        if offers_gallery {
            app.world_mut().resource_mut::<clickwork_workbench::Library>().offer_gallery();
        }
        app.add_systems(bevy_app::Last, move || started.store(true, Ordering::Relaxed)).run()
    }));
    match (outcome, has_started.swap(true, Ordering::Relaxed)) {
        (Ok(exit), _) if exit.is_success() => Ok(()),
        (Ok(_), _) => Err("the graphics failed".into()),
        (Err(bug), true) => panic::resume_unwind(bug),
        (Err(_), false) => Err(explain(cause.get().map_or("", String::as_str))),
    }
}

#[cfg(feature = "window")]
fn explain(cause: &str) -> String {
    if cause.contains("GPU") {
        "no graphics adapter was found. On Linux the window needs a Vulkan driver, such as Mesa's".into()
    } else if let Some(library) =
        cause.split(|c: char| c.is_whitespace() || c == '"' || c == ':').find(|word| word.contains(".so"))
    {
        format!("the library {library} is not installed")
    } else if cause.contains("event loop") {
        "the display cannot be reached".into()
    } else {
        cause.lines().next().unwrap_or("the graphics could not start").into()
    }
}
