//! The shaders, and the state of the GPU for each layer of a picture.

use bevy::render::render_resource::binding_types::{sampler, texture_depth_2d, uniform_buffer_sized};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;

pub(super) const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub(super) const SAMPLES: u32 = 4;

/// What is drawn with one pipeline. The main pass takes them in this order, after the shadow map has been made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    ShadowMap,
    Opaque,
    Floor,
    Edges,
    Strokes,
    Sheer,
    SurfacesOnTop,
    EdgesOnTop,
    StrokesOnTop,
}

pub(super) struct Pipelines {
    module: ShaderModule,
    /// The groups for the scene's uniforms and for the shadow map.
    pub groups: [BindGroupLayout; 2],
    /// Each is made when it is first needed.
    made: [Option<RenderPipeline>; Layer::StrokesOnTop as usize + 1],
}

/// Attributes that follow each other with no gap, at locations from `first` on.
fn packed(first: u32, formats: &[VertexFormat]) -> Vec<VertexAttribute> {
    let attribute = |(place, format): (usize, &VertexFormat)| VertexAttribute {
        format: *format,
        offset: formats[..place].iter().map(VertexFormat::size).sum(),
        shader_location: first + place as u32,
    };
    formats.iter().enumerate().map(attribute).collect()
}

fn buffer(attributes: &[VertexAttribute], step_mode: VertexStepMode) -> RawVertexBufferLayout<'_> {
    RawVertexBufferLayout { array_stride: attributes.iter().map(|own| own.format.size()).sum(), step_mode, attributes }
}

impl Pipelines {
    pub fn new(device: &RenderDevice) -> Self {
        let source = ShaderSource::Wgsl(include_str!("scene.wgsl").into());
        let scene = BindGroupLayoutEntries::single(ShaderStages::VERTEX_FRAGMENT, uniform_buffer_sized(false, None));
        let shadows = BindGroupLayoutEntries::sequential(
            ShaderStages::FRAGMENT,
            (texture_depth_2d(), sampler(SamplerBindingType::Comparison)),
        );
        Self {
            module: device.create_and_validate_shader_module(ShaderModuleDescriptor { label: Some("scene"), source }),
            groups: [
                device.create_bind_group_layout("scene", &scene),
                device.create_bind_group_layout("shadows", &shadows),
            ],
            made: Default::default(),
        }
    }

    pub fn get(&mut self, layer: Layer, device: &RenderDevice) -> &RenderPipeline {
        let Self { module, groups, made } = self;
        made[layer as usize].get_or_insert_with(|| make(layer, module, groups, device))
    }
}

fn make(layer: Layer, module: &ShaderModule, groups: &[BindGroupLayout; 2], device: &RenderDevice) -> RenderPipeline {
    use Layer::*;
    use VertexFormat::{Float32, Float32x3, Float32x4};
    let (vertex, item, stroke) =
        (packed(0, &[Float32x3, Float32x3, Float32]), packed(3, &[Float32x4; 5]), packed(0, &[Float32x4; 3]));
    let shapes = [buffer(&vertex, VertexStepMode::Vertex), buffer(&item, VertexStepMode::Instance)];
    let strokes = [buffer(&stroke, VertexStepMode::Instance)];
    let (vertex_shader, fragment_shader, buffers, topology, cull_mode) = match layer {
        // Far sides cast the shadows, so that a lit face cannot shade itself.
        ShadowMap => ("place_in_light", None, &shapes[..], PrimitiveTopology::TriangleList, Some(Face::Front)),
        Opaque | Sheer | SurfacesOnTop => {
            ("place_shape", Some("shade"), &shapes[..], PrimitiveTopology::TriangleList, Some(Face::Back))
        }
        Floor => ("place_floor", Some("shade_floor"), &[][..], PrimitiveTopology::TriangleStrip, None),
        Edges | EdgesOnTop => ("place_edge", Some("ink"), &shapes[..], PrimitiveTopology::LineList, None),
        Strokes | StrokesOnTop => ("place_stroke", Some("ink"), &strokes[..], PrimitiveTopology::TriangleStrip, None),
    };
    // Depth is reversed: the nearer, the greater.
    let compare = if layer >= SurfacesOnTop { CompareFunction::Always } else { CompareFunction::GreaterEqual };
    let is_blended = matches!(layer, Floor | Sheer | SurfacesOnTop);
    let targets = [Some(ColorTargetState {
        format: COLOR,
        blend: is_blended.then_some(BlendState::ALPHA_BLENDING),
        write_mask: ColorWrites::ALL,
    })];
    let groups: Vec<_> = groups.iter().take(if layer == ShadowMap { 1 } else { 2 }).map(|own| Some(&**own)).collect();
    let layout =
        device.create_pipeline_layout(&PipelineLayoutDescriptor { bind_group_layouts: &groups, ..Default::default() });
    device.create_render_pipeline(&RawRenderPipelineDescriptor {
        label: Some(vertex_shader),
        layout: Some(&layout),
        vertex: RawVertexState {
            module,
            entry_point: Some(vertex_shader),
            compilation_options: Default::default(),
            buffers,
        },
        primitive: PrimitiveState { topology, cull_mode, ..Default::default() },
        depth_stencil: Some(DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(!is_blended && layer < SurfacesOnTop),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: MultisampleState { count: if layer == ShadowMap { 1 } else { SAMPLES }, ..Default::default() },
        fragment: fragment_shader.map(|name| RawFragmentState {
            module,
            entry_point: Some(name),
            compilation_options: Default::default(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}
