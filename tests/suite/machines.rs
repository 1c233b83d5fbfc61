//! Seeded properties of whole driven machines: cams, gear pairs and slider-cranks of random sizes, speeds and loads.
//!
//! `CLICKWORK_SEEDS=FROM..TO` runs other seeds than the usual few.

use fastrand::Rng;

use crate::random::{between, for_seeds};
use crate::support::{Outcome, open, play, run};

/// A model with a joint `axle` for the motor, and the probes `output` and `loss`, which is a power.
struct Machine {
    text: String,
    /// The size of `output`, in its own unit.
    stroke: f64,
    /// Of the motor, in degrees a second.
    speed: f64,
    /// How far the motor turns at that speed, in degrees.
    turn: f64,
}

/// An eccentric disc under a sprung, flat follower.
struct Cam {
    radius: f64,
    throw: f64,
    speed: f64,
    friction: f64,
    /// The force that holds the follower down, in newtons.
    preload: f64,
}

impl Cam {
    fn new(rng: &mut Rng) -> Self {
        let radius = 10f64.powf(between(rng, 0.3, 1.4));
        let friction = if rng.bool() { 0.0 } else { between(rng, 0.02, 0.3) };
        Self {
            radius,
            throw: radius * between(rng, 0.1, 0.5),
            speed: between(rng, 90.0, 900.0),
            friction,
            preload: radius * between(rng, 0.3, 2.0),
        }
    }

    /// With a round disc, or one of so many facets.
    fn machine(&self, facets: Option<u32>) -> Machine {
        let Self { radius, throw, speed, friction, preload } = *self;
        let shape = facets.map_or(format!("circle([{throw}, 0], {radius})"), |count| {
            let corners = (0..count).map(|corner| {
                format!("polar([{throw}, 0], {radius}, {})", 90.0 + 360.0 * f64::from(corner) / f64::from(count))
            });
            format!("polygon({})", corners.collect::<Vec<_>>().join(", "))
        });
        let damping = 0.2 * preload / (throw * speed.to_radians());
        let text = format!(
            "[materials.steel]\nfriction = {friction}\nrestitution = 0.2\n[parts]\ncam = {{ shape = '{shape}' }}
            follower = {{ shape = 'rect([0, 1.1 * {radius}], 2 * {radius}, 0.2 * {radius})' }}
            [joints]\naxle = {{ kind = 'revolute', parts = ['ground', 'cam'], at = [0, 0] }}
            guide = {{ kind = 'prismatic', parts = ['ground', 'follower'], at = [0, {radius}], direction = 90, damping = {damping} }}
            [springs]\nreturn = {{ joint = 'guide', stiffness = {}, rest = {} }}
            [probes]\noutput = 'travel(guide)'
            loss = '{damping} * y(velocity(follower, [0, 0]))^2 + abs(x(contact_force(cam, follower)) * spin(cam)) * pi / 180 * ({radius} + travel(guide))'\n",
            preload / (3.0 * throw),
            -3.0 * throw
        );
        Machine { text, stroke: throw, speed, turn: 290.0 }
    }
}

/// Two smooth gears, with a damper on the second.
fn gears(rng: &mut Rng) -> Machine {
    let (module, speed) = (10f64.powf(between(rng, -0.5, 0.3)), between(rng, 90.0, 900.0));
    let [first, second] = [rng.u32(18..30), rng.u32(18..60)].map(f64::from);
    let (apart, play) = (module * (first + second) / 2.0, module * between(rng, 0.02, 0.1));
    let damping = between(rng, 1.0, 10.0) * module * module * second / (speed * first / second);
    let text = format!(
        "[materials.steel]\nfriction = 0\nrestitution = 0.2\n[parts]\npinion = {{ shape = 'gear([0, 0], {module}, {first}, 0, {play})' }}
        wheel = {{ shape = 'gear([{apart}, 0], {module}, {second}, 180 + 180 / {second}, {play})' }}
        [joints]\naxle = {{ kind = 'revolute', parts = ['ground', 'pinion'], at = [0, 0] }}
        out = {{ kind = 'revolute', parts = ['ground', 'wheel'], at = [{apart}, 0], damping = {damping} }}
        [probes]\noutput = 'angle(wheel)'\nloss = '{damping} * spin(wheel)^2 * pi / 180'\n"
    );
    Machine { text, stroke: 60.0 * first / second, speed, turn: 60.0 }
}

/// A slider-crank under gravity, with dry friction on its slide.
fn slider_crank(rng: &mut Rng) -> Machine {
    let crank = 10f64.powf(between(rng, 0.3, 1.7));
    let (reach, offset, mass) =
        (crank * between(rng, 2.5, 5.0), crank * between(rng, -0.4, 0.4), 10f64.powf(between(rng, 0.0, 2.5)));
    let friction = 0.01 * mass * between(rng, 0.1, 3.0);
    let text = format!(
        "gravity = [0, -9810]\n[parts]\ncrank = {{ shape = 'capsule([0, 0], [0, {crank}], {crank} / 4)' }}
        rod = {{ shape = 'capsule([0, {crank}], [{reach}, {offset}], {crank} / 4)', z = 4 }}
        slider = {{ shape = 'circle([{reach}, {offset}], {crank} / 3)', z = 8, mass = {mass} }}
        [joints]\naxle = {{ kind = 'revolute', parts = ['ground', 'crank'], at = [0, 0] }}
        elbow = {{ kind = 'revolute', parts = ['crank', 'rod'], at = [0, {crank}] }}
        wrist = {{ kind = 'revolute', parts = ['rod', 'slider'], at = [{reach}, {offset}] }}
        bore = {{ kind = 'prismatic', parts = ['ground', 'slider'], at = [{reach}, {offset}], direction = 0, friction = {friction} }}
        [probes]\noutput = 'travel(bore)'\nloss = '{friction} * abs(x(velocity(slider, [0, 0])))'\n"
    );
    Machine { text, stroke: crank, speed: between(rng, 180.0, 3600.0), turn: 500.0 }
}

impl Machine {
    fn any(rng: &mut Rng) -> Self {
        match rng.u8(0..3) {
            0 => Cam::new(rng).machine(None),
            1 => gears(rng),
            _ => slider_crank(rng),
        }
    }

    fn duration(&self) -> f64 {
        self.turn / self.speed
    }

    /// Runs it at an accuracy and with so many rows. The motor comes up to speed in the first fifth.
    fn run(&self, accuracy: f64, rows: f64) -> Result<Outcome, String> {
        let (Self { text, speed, .. }, duration) = (self, self.duration());
        let outcome = play(&open(&format!(
            "{text}torque = 'effort(motor)'\npower = 'effort(motor) * {speed} * ramp(t, 0, 0, {0}, 1) * pi / 180'\nenergy = 'energy()'
            [drives]\nmotor = {{ joint = 'axle', speed = '{speed} * ramp(t, 0, 0, {0}, 1)' }}
            [run]\nduration = {duration}\naccuracy = {accuracy}\nsample = {1}",
            duration / 5.0,
            duration / rows
        )));
        outcome.halt.as_ref().map_or(Ok(()), |halt| Err(halt.to_string()))?;
        Ok(outcome)
    }
}

fn agree(what: &str, [first, second]: [f64; 2], allowed: f64) -> Result<(), String> {
    if (first - second).abs() <= allowed {
        Ok(())
    } else {
        Err(format!("{what} is {first} and {second}, more than {allowed} apart"))
    }
}

/// The usual size of the torque, which no single blow sways.
fn usual_torque(outcome: &Outcome) -> f64 {
    let rows = outcome.between("torque", 0.0, f64::INFINITY);
    rows.iter().map(|torque| torque.abs()).sum::<f64>() / rows.len() as f64
}

#[test]
fn the_work_of_the_drive_is_the_energy_gained_and_lost() {
    for_seeds(0..30, |rng| {
        let machine = Machine::any(rng);
        let (outcome, duration) = (machine.run(1e-5, 100.0)?, machine.duration());
        let gained = outcome.probe("energy").last - outcome.at("energy", 0.0);
        let [work, lost] = ["power", "loss"].map(|power| outcome.probe(power).mean * duration);
        agree("the work", [work, gained + lost], 5e-3 * usual_torque(&outcome) * machine.turn.to_radians())
    });
}

#[test]
fn results_agree_across_accuracies() {
    for_seeds(0..20, |rng| {
        let machine = Machine::any(rng);
        let both = [machine.run(1e-5, 100.0)?, machine.run(1e-7, 100.0)?];
        let ([outputs, torques], torque) =
            (["output", "torque"].map(|name| both.each_ref().map(|own| own.probe(name))), usual_torque(&both[1]));
        agree("the last output", outputs.map(|own| own.last), 2e-4 * machine.stroke)?;
        agree("the mean output", outputs.map(|own| own.mean), 2e-4 * machine.stroke)?;
        agree("the mean torque", torques.map(|own| own.mean), 3e-3 * torque)?;
        // A row may fall on a jump, which each run places a little differently.
        let rows = both.each_ref().map(|own| own.between("torque", 0.0, f64::INFINITY));
        let mut apart: Vec<f64> = rows[0].iter().zip(&rows[1]).map(|(coarse, fine)| (coarse - fine).abs()).collect();
        apart.sort_by(f64::total_cmp);
        agree("the torque in nine rows of ten", [apart[apart.len() * 9 / 10], 0.0], 2e-2 * torque)
    });
}

#[test]
fn results_do_not_depend_on_the_sample() {
    for_seeds(0..20, |rng| {
        let machine = Machine::any(rng);
        let both = [machine.run(1e-5, 3.0)?, machine.run(1e-5, 1000.0)?];
        for name in ["output", "torque"] {
            let stats = both.each_ref().map(|own| own.probe(name));
            let range = stats[1].max - stats[1].min;
            agree(&format!("the last {name}"), stats.map(|own| own.last), 0.0)?;
            agree(&format!("the mean {name}"), stats.map(|own| own.mean), 0.0)?;
            agree(&format!("the greatest {name}"), stats.map(|own| own.max), 1e-3 * range)?;
            agree(&format!("the least {name}"), stats.map(|own| own.min), 1e-3 * range)?;
        }
        Ok(())
    });
}

#[test]
fn a_faceted_cam_does_what_a_round_one_does() {
    for_seeds(0..12, |rng| {
        let (cam, facets) = (Cam::new(rng), rng.u32(90..300));
        let both = [cam.machine(None).run(1e-5, 100.0)?, cam.machine(Some(facets)).run(1e-5, 100.0)?];
        let [outputs, torques] = ["output", "torque"].map(|name| both.each_ref().map(|own| own.probe(name)));
        let sagitta = cam.radius * (1.0 - (std::f64::consts::PI / f64::from(facets)).cos());
        agree("the mean lift", outputs.map(|own| own.mean), sagitta + 1e-4 * cam.radius)?;
        agree("the greatest lift", outputs.map(|own| own.max), sagitta + 1e-4 * cam.radius)?;
        agree("the mean torque", torques.map(|own| own.mean), 2e-2 * usual_torque(&both[0]))
    });
}

#[test]
fn a_tooth_hands_its_load_from_flank_to_tip_without_a_jolt() {
    // Only a tooth that comes into mesh strikes, since the loaded pair has sunk a little. That peak is about 15%.
    for accuracy in ["1e-5", "1e-7"] {
        let text = include_str!("../../benches/models/gear-pair.toml").replace("format = 1", "");
        let outcome = play(&open(&text.replace("[run]", &format!("[run]\naccuracy = {accuracy}"))));
        let peak = outcome.probe("torque_error").max;
        assert!((10.0..20.0).contains(&peak), "{peak} at {accuracy}");
    }
}

/// The formula's seam is a slight concave kink, and the hollow before it must not be taken to go on into the air.
#[test]
fn a_cycloidal_disc_with_no_clearance_turns_freely_in_a_ring_of_pins() {
    let model = crate::support::open(
        "[sketch]
        disc_edge = 'curve(u, 0, 360, polar([1.5, 0], 25, -u) - polar([0, 0], 1.5, -9 * u) - polar([0, 0], 5, -u - atan(sin(-8 * u) / (25 / 13.5 - cos(8 * u)))))'
        [parts]\npins = { shape = 'ring(circle([25, 0], 5), [0, 0], 9)', fixed = true }\ndisc = { shape = 'disc_edge' }\ncrank = { mass = 1 }
        [joints]\nshaft = { kind = 'revolute', parts = ['ground', 'crank'], at = [0, 0] }
        bearing = { kind = 'revolute', parts = ['crank', 'disc'], at = [1.5, 0] }
        [drives]\nmotor = { joint = 'shaft', speed = '360 * ramp(t, 0, 0, 0.1, 1)' }
        [probes]\nlag = 'abs(angle(disc) + angle(crank) / 8)'\ndepth = 'penetration(pins, disc)'",
    );
    let played = crate::support::play(&model);
    assert!(played.probe("lag").max < 1e-3 && played.probe("depth").max < 1e-4, "{:?}", played.probe("depth"));
}

/// Each facet lies nearly flat on its mate, with one end lifted and slowly closing. That end is in no blow.
#[test]
fn gears_with_faceted_flanks_are_not_followed_as_one_long_blow() {
    let tooth = |flank: &[[f64; 2]]| {
        let sides = flank.iter().map(|&[x, y]| [x, -y]).chain(flank.iter().rev().copied());
        format!("polygon({})", sides.map(|corner| format!("{corner:?}")).collect::<Vec<_>>().join(", "))
    };
    #[rustfmt::skip]
    let [big, small] = [
        tooth(&[[10.370, 0.792], [11.244, 0.858], [11.461, 0.846], [11.679, 0.810], [11.899, 0.757],
            [12.118, 0.691], [12.339, 0.611], [12.558, 0.519], [12.778, 0.417], [12.996, 0.304]]),
        tooth(&[[4.358, 0.603], [5.585, 0.773], [5.757, 0.768], [5.933, 0.739], [6.110, 0.692],
            [6.288, 0.630], [6.466, 0.555], [6.643, 0.466], [6.820, 0.365], [6.995, 0.252]]),
    ];
    let mut outcome = run(&format!(
        "[parts]\nbig = {{ shape = 'union(circle([0, 0], 10.75), ring({big}, [0, 0], 24))', material = 'acrylic' }}
        small.shape = 'translate(rotate(union(circle([0, 0], 4.75), ring({small}, [0, 0], 12)), [0, 0], 195), [18, 0])'
        small.material = 'acrylic'
        [joints]\na = {{ kind = 'revolute', parts = ['ground', 'big'], at = [0, 0], friction = 20 }}
        b = {{ kind = 'revolute', parts = ['ground', 'small'], at = [18, 0] }}
        [drives]\nmotor = {{ joint = 'b', speed = 'ramp(t, 0, 0, 0.1, 360)' }}\n[run]\nduration = 1"
    ));
    let substeps = outcome.run.profile().substeps;
    assert!(substeps < 80_000, "it took {substeps} short substeps");
}
