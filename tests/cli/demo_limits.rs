//! The provider `demo` in the cache, with limits on `demo_volume` as a sync would have learned them.

use tfhint_providers::{Cache, Learned, Section};

use crate::workspace::{Workspace, repository};

pub(crate) fn cache(workspace: &Workspace) {
    let read = |name| {
        std::fs::read_to_string(repository("fixtures/limits").join(name)).expect("a fixture")
    };
    let import = "schema import - --provider-version hashicorp/demo=1.0.0";
    let run = workspace.run_with_input(import, &read("schema.json"));
    assert_eq!(run.status, 0, "{}", run.stderr);
    let limits = serde_json::from_str(&read("demo_volume.json")).expect("valid limits");
    let types = [((Section::Resource, "demo_volume".to_owned()), limits)].into();
    let cache = Cache::at(&workspace.path(".cache"));
    cache
        .store_limits(&cache.list()[0], &Learned { types, is_partial: false })
        .expect("limits are stored");
}
