//! Module archives, which a server on this machine offers, and the cache that they go into.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use miette::{IntoDiagnostic, Result};

use super::Place;
use crate::generate::{Files, file, listed, numbered, once};
use crate::process::Job;

const SYNC: &str = "sync --only modules";
const LINT: &str = "lint --fail-on-unchecked";
const OUTPUT: &str = "output \"o@\" {\n  value = @\n}\n";

pub(super) fn tar_entries(place: &Place<'_>, count: usize) -> Result<Job> {
    call(place, "tar.gz", [numbered(count, "f@.tf", OUTPUT)].into_iter())?;
    Ok(place.job(SYNC).with_empty_cache(&place.cache()).succeeding())
}

pub(super) fn zip_entries(place: &Place<'_>, count: usize) -> Result<Job> {
    call(place, "zip", [numbered(count, "f@.tf", OUTPUT)].into_iter())?;
    Ok(place.job(SYNC).with_empty_cache(&place.cache()).succeeding())
}

pub(super) fn archives(place: &Place<'_>, count: usize) -> Result<Job> {
    let package = |files| listed([files]);
    call(place, "tar.gz", numbered(count, "main.tf", OUTPUT).map(package))?;
    Ok(place.job(SYNC).with_empty_cache(&place.cache()).succeeding())
}

pub(super) fn cached_packages(place: &Place<'_>, count: usize) -> Result<Job> {
    archives(place, count)?.run()?;
    Ok(place.job(LINT).succeeding())
}

/// All of them are in one package, as in a repository of modules.
pub(super) fn cached_subfolders(place: &Place<'_>, count: usize) -> Result<Job> {
    let server = serve(place)?;
    tar(&place.served().join("0-1.0.0.tar.gz"), numbered(count, "m@/main.tf", OUTPUT))
        .into_diagnostic()?;
    write_calls(place, (0..count).map(|n| format!("http://{server}/0-1.0.0.tar.gz//m{n}")))?;
    place.job(SYNC).succeeding().run()?;
    Ok(place.job(LINT).succeeding())
}

/// Offers each package as an archive, and writes a module that calls them all.
fn call(place: &Place<'_>, ending: &str, packages: impl Iterator<Item = Files>) -> Result<()> {
    let (server, mut sources) = (serve(place)?, Vec::new());
    for (number, files) in packages.enumerate() {
        let name = format!("{number}-1.0.0.{ending}");
        let pack = if ending == "zip" { zip } else { tar };
        pack(&place.served().join(&name), files).into_diagnostic()?;
        sources.push(format!("http://{server}/{name}"));
    }
    write_calls(place, sources.into_iter())
}

fn write_calls(place: &Place<'_>, sources: impl Iterator<Item = String>) -> Result<()> {
    let call = |(number, source)| format!("module \"m{number}\" {{\n  source = \"{source}\"\n}}\n");
    place
        .write(listed([file("main.tf", [once(sources.enumerate().map(call).collect::<String>())])]))
}

fn tar(path: &Path, files: Files) -> io::Result<()> {
    let output = GzEncoder::new(BufWriter::new(File::create(path)?), Compression::fast());
    let mut archive = tar::Builder::new(output);
    for (name, text) in files {
        let (mut header, text) = (tar::Header::new_gnu(), text.collect::<String>());
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes())?;
    }
    archive.into_inner()?.finish()?.flush()
}

fn zip(path: &Path, files: Files) -> io::Result<()> {
    let mut archive = zip::ZipWriter::new(BufWriter::new(File::create(path)?));
    for (name, text) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default())?;
        archive.write_all(text.collect::<String>().as_bytes())?;
    }
    archive.finish()?.flush()
}

/// Offers the files in [`Place::served`] until the benchmark ends.
fn serve(place: &Place<'_>) -> Result<SocketAddr> {
    let folder = place.served();
    std::fs::create_dir_all(&folder).into_diagnostic()?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).into_diagnostic()?;
    let address = listener.local_addr().into_diagnostic()?;
    std::thread::spawn(move || {
        listener.incoming().flatten().for_each(|it| _ = answer(&folder, it))
    });
    Ok(address)
}

fn answer(folder: &Path, mut client: TcpStream) -> io::Result<()> {
    let lines = BufReader::new(&client).lines().map_while(Result::ok);
    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let name = request.first().and_then(|line| Path::new(line.split(' ').nth(1)?).file_name());
    let body = std::fs::read(folder.join(name.unwrap_or_default()))?;
    let head =
        format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len());
    client.write_all(&[head.as_bytes(), &body].concat())
}
