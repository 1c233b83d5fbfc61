struct Scene {
    clip_from_scene: mat4x4<f32>,
    light_from_scene: mat4x4<f32>,
    scene_from_light: mat4x4<f32>,
    eye: vec3<f32>,
    near: f32,
    towards_light: vec3<f32>,
    // Zero if there are no shadows.
    shadow_reach: f32,
    up: vec3<f32>,
    floor: f32,
    pixels: vec2<f32>,
    pixels_per_point: f32,
    shadow_texel: f32,
    // The scale of stress: its four colours, and that of what is off it.
    ramp: array<vec4<f32>, 5>,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(1) @binding(0) var shadow_map: texture_depth_2d;
@group(1) @binding(1) var shadow_sampler: sampler_comparison;

struct Vertex {
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) stress: f32,
}

struct Item {
    // The rows of what takes a shape into the scene.
    @location(3) x: vec4<f32>,
    @location(4) y: vec4<f32>,
    @location(5) z: vec4<f32>,
    @location(6) color: vec4<f32>,
    // How metallic it is, and how glossy.
    @location(7) finish: vec4<f32>,
}

struct Surface {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    @location(2) stress: f32,
    @location(3) @interpolate(flat) color: vec4<f32>,
    @location(4) @interpolate(flat) finish: vec2<f32>,
}

struct Inked {
    @builtin(position) clip: vec4<f32>,
    @location(0) @interpolate(flat) color: vec4<f32>,
}

struct Floor {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
}

// The radii over which shadows are blurred, in texels: on parts, and on the floor, which is farther from what casts them.
const PART_BLUR = 1.6;
const FLOOR_BLUR = 13.0;
const GOLDEN_ANGLE = 2.39996;

fn carried(item: Item, point: vec4<f32>) -> vec3<f32> {
    return vec3(dot(item.x, point), dot(item.y, point), dot(item.z, point));
}

// The corners of a strip of two triangles, from (-1, -1) to (1, 1).
fn corner(index: u32) -> vec2<f32> {
    return vec2(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
}

@vertex
fn place_in_light(vertex: Vertex, item: Item) -> @builtin(position) vec4<f32> {
    return scene.light_from_scene * vec4(carried(item, vec4(vertex.position, 1.0)), 1.0);
}

@vertex
fn place_shape(vertex: Vertex, item: Item) -> Surface {
    let position = carried(item, vec4(vertex.position, 1.0));
    let normal = normalize(carried(item, vec4(vertex.normal, 0.0)));
    return Surface(scene.clip_from_scene * vec4(position, 1.0), position, normal, vertex.stress, item.color, item.finish.xy);
}

@vertex
fn place_edge(vertex: Vertex, item: Item) -> Inked {
    return Inked(scene.clip_from_scene * vec4(carried(item, vec4(vertex.position, 1.0)), 1.0), item.color);
}

// An end of a line, brought along it to the near plane if it is nearer than that.
fn in_front(end: vec4<f32>, other: vec4<f32>) -> vec4<f32> {
    return select(end, mix(end, other, (scene.near - end.w) / (other.w - end.w)), end.w < scene.near && other.w > scene.near);
}

@vertex
fn place_stroke(
    @builtin(vertex_index) index: u32,
    @location(0) start: vec4<f32>,
    @location(1) end: vec4<f32>,
    @location(2) color: vec4<f32>,
) -> Inked {
    let whole = array(scene.clip_from_scene * vec4(start.xyz, 1.0), scene.clip_from_scene * vec4(end.xyz, 1.0));
    let a = in_front(whole[0], whole[1]);
    let b = in_front(whole[1], whole[0]);
    let along = normalize((b.xy / b.w - a.xy / a.w) * scene.pixels + vec2(1e-6, 0.0));
    let side = corner(index);
    // It reaches a little past each end, which closes the corners between strokes.
    let offset = (0.6 * along * side.x + vec2(-along.y, along.x) * side.y) * start.w * scene.pixels_per_point;
    let own = select(a, b, side.x > 0.0);
    return Inked(vec4(own.xy + offset / scene.pixels * own.w, own.zw), color);
}

// The floor is drawn only where the shadow map falls on it.
@vertex
fn place_floor(@builtin(vertex_index) index: u32) -> Floor {
    let above = (scene.scene_from_light * vec4(corner(index), 0.5, 1.0)).xyz;
    let position = above - scene.towards_light * (dot(above, scene.up) - scene.floor) / dot(scene.towards_light, scene.up);
    return Floor(scene.clip_from_scene * vec4(position, 1.0), position);
}

// A point's place in the shadow map, and its depth there.
fn in_map(position: vec3<f32>) -> vec3<f32> {
    let seen = (scene.light_from_scene * vec4(position, 1.0)).xyz;
    return vec3(seen.xy * vec2(0.5, -0.5) + 0.5, max(seen.z, 1e-4));
}

fn lit_at(place: vec3<f32>, texels: vec2<f32>) -> f32 {
    return textureSampleCompareLevel(shadow_map, shadow_sampler, place.xy + texels * scene.shadow_texel, place.z);
}

@fragment
fn ink(in: Inked) -> @location(0) vec4<f32> {
    return in.color;
}

@fragment
fn shade(in: Surface) -> @location(0) vec4<f32> {
    var paint = in.color.rgb;
    if in.stress >= 0.0 {
        let step = 3.0 * in.stress;
        paint = mix(scene.ramp[0].rgb, scene.ramp[1].rgb, saturate(step));
        paint = mix(mix(paint, scene.ramp[2].rgb, saturate(step - 1.0)), scene.ramp[3].rgb, saturate(step - 2.0));
        paint = select(paint, scene.ramp[4].rgb, in.stress > 1.0001);
    }
    let normal = normalize(in.normal);
    let towards_eye = normalize(scene.eye - in.position);
    var sun = 1.0;
    if scene.shadow_reach > 0.0 {
        // Read from just off the surface, the blur does not dip under it.
        let place = in_map(in.position + normal * 3.0 * PART_BLUR * scene.shadow_texel * scene.shadow_reach);
        let arm = vec2(0.92, 0.38) * PART_BLUR;
        let across = vec2(-arm.y, arm.x);
        sun = (lit_at(place, arm) + lit_at(place, -arm) + lit_at(place, across) + lit_at(place, -across)) / 4.0;
    }
    let facing = saturate(dot(normal, scene.towards_light));
    let diffuse = 0.34 + 0.1 * dot(normal, scene.up) + 0.18 * saturate(dot(normal, towards_eye)) + 0.6 * facing * sun;
    // Metal mirrors a studio that is bright overhead, with a band of light at its horizon.
    let height = dot(reflect(-towards_eye, normal), scene.up);
    let studio = 0.62 + 0.4 * height + 0.55 * smoothstep(-0.5, -0.15, height) * (1.0 - smoothstep(0.1, 0.5, height));
    let light = mix(diffuse, 0.4 * diffuse + 0.75 * studio * (0.6 + 0.4 * sun * facing + 0.15 * sun), in.finish.x);
    let glint = pow(saturate(dot(normal, normalize(towards_eye + scene.towards_light))), 48.0) * in.finish.y * sun;
    return vec4(paint * light + 0.5 * glint * mix(vec3(1.0), paint, 0.6 * in.finish.x), in.color.a);
}

@fragment
fn shade_floor(in: Floor) -> @location(0) vec4<f32> {
    const TAPS = 8;
    let place = in_map(in.position);
    // The taps lie on Vogel's spiral, which is turned from pixel to pixel so that they leave no bands.
    let turn = 6.28318 * fract(dot(in.clip.xy, vec2(0.754878, 0.569840)));
    var way = vec2(cos(turn), sin(turn));
    var lit = 0.0;
    for (var tap = 0; tap < TAPS; tap++) {
        lit += lit_at(place, way * FLOOR_BLUR * sqrt((f32(tap) + 0.5) / f32(TAPS)));
        way = way * cos(GOLDEN_ANGLE) + vec2(-way.y, way.x) * sin(GOLDEN_ANGLE);
    }
    let rim = 1.0 - smoothstep(0.44, 0.5, distance(place.xy, vec2(0.5)));
    return vec4(0.0, 0.01, 0.03, 0.24 * rim * (1.0 - lit / f32(TAPS)));
}
