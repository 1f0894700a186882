//! Which request gets which token or password.

use serde_json::json;
use tfhint_remote::FetchError;

use crate::registry::{ARCHIVE, DISCOVERY, VERSIONS, publish, published};
use crate::support::World;
use crate::support::server::{Server, answer};

fn redirect(from: &Server, to: &Server) {
    let location = format!("location: https://{}{ARCHIVE}\r\n", to.host());
    from.answer_first(ARCHIVE, answer(302, &location, b""));
}

fn login_for(server: &Server, path: &str) -> Option<String> {
    server.requests().into_iter().rfind(|(asked, _)| asked == path).unwrap().1
}

#[test]
fn the_token_goes_to_the_registry_that_discovery_names_and_no_further() {
    let (world, registry, storage) = (World::new(), Server::start(), Server::start());
    let services = json!({"providers.v1": format!("https://{}/v1/", registry.host())});
    world.server.serve(DISCOVERY, services.to_string());
    world.configure(&format!(r#"credentials "{}" {{ token = "secret" }}"#, world.server.host()));
    publish(&registry, &world.archive());
    storage.serve(ARCHIVE, world.archive());
    redirect(&registry, &storage);

    world.sync(world.need("1.0.0")).unwrap();
    assert_eq!(login_for(&registry, VERSIONS).unwrap(), "Bearer secret");
    assert_eq!(login_for(&storage, ARCHIVE), None);

    registry.answer_first(VERSIONS, answer(401, "", b""));
    let refusal = FetchError::LoginRefused { host: world.server.host(), had_token: true };
    assert_eq!(world.sync(world.need("1.2.0")), Err(refusal));
}

#[test]
fn netrc_serves_the_download_of_a_package_and_nothing_else() {
    for file in ["home/.netrc", "named"] {
        let (mut world, storage) = (published(), Server::start());
        if file == "named" {
            world.set("NETRC", world.root.join(file).display());
        }
        world.write(file, format!("machine {} login me password secret", world.server.host()));
        storage.serve(ARCHIVE, world.archive());
        redirect(&world.server, &storage);

        world.sync(world.need("1.0.0")).unwrap();
        assert_eq!(login_for(&world.server, ARCHIVE).unwrap(), "Basic bWU6c2VjcmV0");
        assert_eq!(
            [login_for(&world.server, VERSIONS), login_for(&storage, ARCHIVE)],
            [None, None]
        );

        world.server.answer_first(ARCHIVE, answer(401, "", b""));
        assert!(world.sync(world.need("1.2.0")).unwrap_err().to_string().contains(".netrc"));
    }
}
