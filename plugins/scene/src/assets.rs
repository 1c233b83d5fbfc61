//! Models that come through Bevy's asset server.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use bevy::asset::io::Reader;
use bevy::asset::io::file::FileAssetReader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use clickwork_document::{ClickworkSystems, Edit, Source};
use clickwork_playtest::STACK_BYTES;
use clickwork_study::Model;

use crate::Rig;

/// A model file, as the asset server has loaded it. Faults in its text show in the rig that opens it.
///
/// The files that it names are read from the same folder on the disk. It depends on them, so it reloads when one changes.
#[derive(Asset, TypePath, Clone, Debug, PartialEq)]
pub struct ModelAsset {
    source: Source,
    /// A digest of those files.
    named: u64,
}

impl ModelAsset {
    /// Its text.
    pub fn source(&self) -> &Source {
        &self.source
    }
}

impl From<Source> for ModelAsset {
    fn from(source: Source) -> Self {
        Self { source, named: 0 }
    }
}

/// Has this entity's [`Rig`] open a model once it is loaded. When the asset changes, the rig takes the new text and
/// runs on; when the handle does, it starts afresh.
#[derive(Component, Clone, Debug, PartialEq)]
#[require(Rig)]
pub struct ModelFile(pub Handle<ModelAsset>);

/// The asset that a rig has open.
#[derive(Component)]
struct Opened(AssetId<ModelAsset>, ModelAsset);

#[derive(TypePath)]
struct ModelLoader {
    /// Where the default asset source is on the disk.
    folder: PathBuf,
}

impl AssetLoader for ModelLoader {
    type Asset = ModelAsset;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<ModelAsset> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let source = Source::decoded(&self.folder.join(context.path().path()), &bytes);
        let (source, mut digest) = (source.map_err(|report| report.to_string())?, DefaultHasher::new());
        // Only evaluating it tells which files it names, and that may need more stack than a loader has.
        let (own, thread) = (source.clone(), std::thread::Builder::new().stack_size(STACK_BYTES));
        let named = thread.spawn(move || Model::attempt(own, []).0.named_files())?.join().unwrap_or_default();
        for path in named.iter().filter_map(|own| own.strip_prefix(&self.folder).ok()) {
            // One that cannot be read is a fault in the rig that opens the model.
            context.read_asset_bytes(path.to_owned()).await.ok().hash(&mut digest);
        }
        Ok(ModelAsset { source, named: digest.finish() })
    }
}

pub(crate) fn plugin(app: &mut App) {
    let Some(assets) = app.get_added_plugins::<AssetPlugin>().first().map(|own| own.file_path.clone()) else { return };
    app.init_asset::<ModelAsset>()
        .register_asset_loader(ModelLoader { folder: FileAssetReader::get_base_path().join(assets) })
        .add_systems(Update, open.in_set(ClickworkSystems::ApplyEdits));
}

fn open(
    mut commands: Commands,
    models: Res<Assets<ModelAsset>>,
    mut rigs: Query<(Entity, Ref<ModelFile>, &mut Rig, Option<&Opened>)>,
) {
    for (entity, file, mut rig, opened) in rigs.iter_mut().filter(|own| models.is_changed() || own.1.is_changed()) {
        let Some(asset @ ModelAsset { source, .. }) = models.get(&file.0) else { continue };
        match opened.filter(|own| own.0 == file.0.id()) {
            Some(Opened(_, known)) if known == asset => continue,
            Some(_) => rig.edit(Edit::Reload(source.clone())),
            None => rig.edit(Edit::Open(source.clone())),
        }
        commands.entity(entity).insert(Opened(file.0.id(), asset.clone()));
    }
}
