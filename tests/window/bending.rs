//! Letting a part bend, by mouse.

use std::path::Path;

use bevy::prelude::World;
use clickwork_playtest::Foresight;
use clickwork_view::Look;

use crate::driver::Driver;
use crate::importing::drop_file;

/// A smooth pin is pushed under a hook, which it must lift by 0.5 at 20 from its root.
const HOOK: &str = "format = 1
[params]
width = { value = 1, min = 0.6, max = 1.6 }
[materials]
acetal = { friction = 0 }
[sketch]
tee = 'union(rect([-3, 0], 6, 8), rect([9.5, 0], 21, width))'
[parts]
hook = { shape = 'union(fillet(tee, 0.3, [0, width / 2], [0, -width / 2]), circle([20, 0], 1))', material = 'acetal' }
pin = { shape = 'circle([24, -2.5], 2)' }
[joints]
clamp = { kind = 'weld', parts = ['ground', 'hook'], at = [-3, 0] }
way = { kind = 'prismatic', parts = ['ground', 'pin'], at = [24, -2.5], direction = 180 }
[drives]
hand = { joint = 'way', speed = 4, max_effort = 5 }
[probes]
lift = '-y(contact_force(pin, hook))'
[checks]
gets_under = { finally = 'travel(way) > 3.9' }
";

/// The force that holds the hook up at the end, once the pin is foreseen to get under it.
fn lift(world: &World) -> Option<f64> {
    let forecast = world.resource::<Foresight>().latest.as_ref()?;
    (forecast.findings.all_passed() && !forecast.is_sketchy).then_some(forecast.curve("lift")?.last()?[1].abs())
}

pub fn hook(driver: &Driver, neighbour: &Path) {
    let file = neighbour.with_file_name("hook.toml");
    std::fs::write(&file, HOOK).unwrap();
    drop_file(driver, &file);
    driver.click_when_shown("button Discard");
    driver.key("F5");
    driver.click_when_shown("button hook");
    driver.until("the rigid hook stops the pin", |world| {
        world.resource::<Foresight>().latest.as_ref().is_some_and(|own| own.curve("lift").is_some())
            && lift(world).is_none()
    });
    driver.click_when_shown("field elastic");
    driver.until("the pin gets under", |world| lift(world).is_some());
    // A cantilever takes 3EIδ / L³. The block at its root gives a little too.
    let (slender, cantilever) = (driver.ask(lift).unwrap(), 3.0 * 3000.0 * 0.25 * 0.5 / 8000.0);
    assert!((0.88..1.0).contains(&(slender / cantilever)), "{slender} N for {cantilever}");
    driver.click_when_shown("button Force against travel");
    driver.click_when_shown("plot hand_effort against way_travel");
    driver.click("slider width", 0.9);
    driver.until("the wider hook is stiffer", move |world| lift(world).is_some_and(|own| own > 2.0 * slender));
    driver.click("slider magnify", 0.15);
    assert!(driver.ask(|world| world.resource::<Look>().magnification) > 2.0);
}
