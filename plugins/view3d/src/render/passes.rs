//! Turns a picture into the GPU's commands.

use std::ops::Range;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy_egui::egui::{Color32, Rgba};
use clickwork_appearance::{Contours, Finish};

use super::Order;
use super::picture::{Depth, Item, Picture, Shape, Stroke};
use super::pipelines::{COLOR, DEPTH, Layer, Pipelines, SAMPLES};
use crate::lens::FIELD_OF_VIEW;

/// The side of the shadow map. A finer one would only have to be blurred more.
const SHADOW_TEXELS: u32 = 768;
/// Nothing nearer to the eye than this is drawn.
const NEAR: f32 = 0.02;

/// What is kept on the GPU from frame to frame.
pub(super) struct Kept {
    pipelines: Pipelines,
    shadow_map: TextureView,
    shadow_group: BindGroup,
    /// The image that was last drawn into, its samples' colours and depths, and what it shows.
    target: Option<(TextureViewId, [TextureView; 2], Arc<Picture>)>,
}

/// One call to draw: some instances of a shape, or with none, of a strip of two triangles.
struct Batch<'a> {
    layer: Layer,
    shape: Option<&'a Shape>,
    instances: Range<u32>,
}

fn attachment(device: &RenderDevice, size: UVec2, format: TextureFormat, sample_count: u32) -> TextureView {
    let is_read = if sample_count == 1 { TextureUsages::TEXTURE_BINDING } else { TextureUsages::empty() };
    let texture = device.create_texture(&TextureDescriptor {
        label: None,
        size: Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | is_read,
        view_formats: &[],
    });
    texture.create_view(&default())
}

fn upload<T: bytemuck::Pod>(device: &RenderDevice, data: &[T], usage: BufferUsages) -> Buffer {
    device.create_buffer_with_data(&BufferInitDescriptor { label: None, contents: bytemuck::cast_slice(data), usage })
}

fn linear(color: Color32) -> Vec4 {
    Rgba::from(color).to_array().into()
}

impl Kept {
    fn new(device: &RenderDevice) -> Self {
        let (pipelines, shadow_map) =
            (Pipelines::new(device), attachment(device, UVec2::splat(SHADOW_TEXELS), DEPTH, 1));
        let sampler = device.create_sampler(&SamplerDescriptor {
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            compare: Some(CompareFunction::GreaterEqual),
            ..default()
        });
        let entries = BindGroupEntries::sequential((&shadow_map, &sampler));
        let shadow_group = device.create_bind_group("shadows", &pipelines.groups[1], &entries);
        Self { pipelines, shadow_map, shadow_group, target: None }
    }
}

/// The `Scene` of the shader.
fn uniforms(picture: &Picture, size: Vec2) -> Vec<[f32; 4]> {
    let (lighting, reach) = (picture.lighting, picture.lighting.shadow_reach.unwrap_or(1.0));
    let eye = Mat4::perspective_infinite_reverse_rh(FIELD_OF_VIEW, size.x / size.y, NEAR)
        * picture.camera.to_matrix().inverse();
    let light = Mat4::orthographic_rh(-reach, reach, -reach, reach, 4.0 * reach, -reach)
        * Mat4::look_to_rh(Vec3::ZERO, -lighting.towards_light, lighting.up);
    let others = [
        picture.camera.translation.extend(NEAR),
        lighting.towards_light.extend(lighting.shadow_reach.unwrap_or(0.0)),
        lighting.up.extend(lighting.floor),
        size.extend(picture.pixels_per_point).extend(1.0 / SHADOW_TEXELS as f32),
    ];
    let ramp = Contours::RAMP.into_iter().chain([Contours::BROKEN]).map(|rgb| linear(clickwork_view::color(rgb)));
    let matrices = [eye, light, light.inverse()].into_iter().flat_map(|own| own.to_cols_array_2d());
    matrices.chain(others.into_iter().chain(ramp).map(Vec4::into)).collect()
}

impl Item {
    fn layer(&self) -> Layer {
        match (self.shape.is_lines, self.coat.depth) {
            (true, Depth::Hidden) => Layer::Edges,
            (true, Depth::ShowsThrough) => Layer::EdgesOnTop,
            (false, Depth::ShowsThrough) => Layer::SurfacesOnTop,
            (false, Depth::Hidden) if self.coat.opacity < 1.0 => Layer::Sheer,
            (false, Depth::Hidden) => Layer::Opaque,
        }
    }

    /// The `Item` of the shader.
    fn instance(&self) -> [[f32; 4]; 5] {
        let [x, y, z, _] = Mat4::from(self.place).transpose().to_cols_array_2d();
        let [metal, gloss] = match self.coat.finish {
            Finish::Metal => [1.0, 1.0],
            Finish::Plastic => [0.0, 0.55],
            Finish::Matte => [0.0, 0.0],
        };
        [x, y, z, linear(self.coat.color).with_w(self.coat.opacity).into(), [metal, gloss, 0.0, 0.0]]
    }
}

impl Stroke {
    fn instance(&self) -> [[f32; 4]; 3] {
        [self.ends[0].extend(self.width), self.ends[1].extend(self.width), linear(self.color)].map(Vec4::into)
    }
}

/// The calls for a picture in order, with the instances of its shapes and of its strokes. Copies of a shape are one call.
fn batches(picture: &Picture) -> (Vec<Batch<'_>>, Vec<[[f32; 4]; 5]>, Vec<[[f32; 4]; 3]>) {
    let mut items: Vec<&Item> = picture.items.iter().collect();
    let farness = |item: &Item| match item.layer() {
        Layer::Sheer => item.place.transform_point3(item.shape.middle).distance(picture.camera.translation),
        _ => 0.0,
    };
    items.sort_by(|a, b| a.layer().cmp(&b.layer()).then(farness(b).total_cmp(&farness(a))));
    let (mut batches, mut first) = (Vec::new(), 0);
    for run in items.chunk_by(|a, b| a.layer() == b.layer() && a.shape == b.shape) {
        let (layer, shape, instances) = (run[0].layer(), Some(&*run[0].shape), first..first + run.len() as u32);
        first = instances.end;
        if layer == Layer::Opaque && picture.lighting.shadow_reach.is_some() {
            batches.push(Batch { layer: Layer::ShadowMap, shape, instances: instances.clone() });
        }
        batches.push(Batch { layer, shape, instances });
    }
    let (under, over): (Vec<&Stroke>, Vec<_>) = picture.strokes.iter().partition(|own| own.depth == Depth::Hidden);
    let is_over_floor = picture.camera.translation.dot(picture.lighting.up) > picture.lighting.floor;
    let strips = [
        (Layer::Floor, 0..u32::from(picture.lighting.shadow_reach.is_some() && is_over_floor)),
        (Layer::Strokes, 0..under.len() as u32),
        (Layer::StrokesOnTop, under.len() as u32..picture.strokes.len() as u32),
    ];
    batches.extend(strips.map(|(layer, instances)| Batch { layer, shape: None, instances }));
    batches.retain(|own| !own.instances.is_empty());
    batches.sort_by_key(|own| own.layer);
    (
        batches,
        items.into_iter().map(Item::instance).collect(),
        under.into_iter().chain(over).map(Stroke::instance).collect(),
    )
}

pub(super) fn render(
    order: Option<Res<Order>>,
    images: Res<RenderAssets<GpuImage>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
    mut kept: Local<Option<Kept>>,
) {
    let Some((picture, image)) = order.as_ref().and_then(|own| own.0.as_ref()) else { return };
    let Some(image) = images.get(*image) else { return };
    let Kept { pipelines, shadow_map, shadow_group, target } = kept.get_or_insert_with(|| Kept::new(&device));
    target.take_if(|(id, ..)| *id != image.texture_view.id());
    if target.as_ref().is_some_and(|(.., shown)| shown == picture) {
        return;
    }
    let (_, [colors, depths], shown) = target.get_or_insert_with(|| {
        let views = [COLOR, DEPTH].map(|format| attachment(&device, image.size_2d(), format, SAMPLES));
        (image.texture_view.id(), views, picture.clone())
    });
    *shown = picture.clone();

    let (batches, items, strokes) = batches(picture);
    let [items, strokes] =
        [items.as_flattened(), strokes.as_flattened()].map(|own| upload(&device, own, BufferUsages::VERTEX));
    let scene = upload(&device, &uniforms(picture, image.size_2d().as_vec2()), BufferUsages::UNIFORM);
    let scene =
        device.create_bind_group("scene", &pipelines.groups[0], &BindGroupEntries::single(scene.as_entire_binding()));
    let colors = [Some(RenderPassColorAttachment {
        view: colors,
        depth_slice: None,
        resolve_target: Some(&image.texture_view),
        ops: Operations {
            load: LoadOp::Clear(LinearRgba::from_vec4(linear(picture.backdrop)).into()),
            store: StoreOp::Discard,
        },
    })];
    let (casting, seen) = batches.split_at(batches.partition_point(|own| own.layer == Layer::ShadowMap));
    let mut encoder = device.create_command_encoder(&default());
    for (batches, color_attachments, depths, store) in
        [(casting, &[][..], &*shadow_map, StoreOp::Store), (seen, &colors[..], &*depths, StoreOp::Discard)]
    {
        let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments,
            depth_stencil_attachment: Some(RenderPassDepthStencilAttachment {
                view: depths,
                depth_ops: Some(Operations { load: LoadOp::Clear(0.0), store }),
                stencil_ops: None,
            }),
            ..default()
        });
        pass.set_bind_group(0, &*scene, &[]);
        if !color_attachments.is_empty() {
            pass.set_bind_group(1, &**shadow_group, &[]);
        }
        for layer in batches.chunk_by(|a, b| a.layer == b.layer) {
            pass.set_pipeline(pipelines.get(layer[0].layer, &device));
            match layer[0].layer {
                Layer::Floor => {}
                Layer::Strokes | Layer::StrokesOnTop => pass.set_vertex_buffer(0, *strokes.slice(..)),
                _ => pass.set_vertex_buffer(1, *items.slice(..)),
            }
            for Batch { shape, instances, .. } in layer {
                let Some(shape) = shape else {
                    pass.draw(0..4, instances.clone());
                    continue;
                };
                let [vertices, indices] = shape.buffers.get_or_init(|| {
                    [
                        upload(&device, &shape.vertices, BufferUsages::VERTEX),
                        upload(&device, &shape.indices, BufferUsages::INDEX),
                    ]
                });
                pass.set_vertex_buffer(0, *vertices.slice(..));
                pass.set_index_buffer(*indices.slice(..), IndexFormat::Uint32);
                pass.draw_indexed(0..shape.indices.len() as u32, 0, instances.clone());
            }
        }
    }
    queue.submit([encoder.finish()]);
}
