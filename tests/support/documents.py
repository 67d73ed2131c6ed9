"""Reading what `daq report` writes."""

import shutil
import subprocess

import pytest
from lxml import etree

from tests.support.files import shared

_IMPORTED = {"SI_Format.xsd": "dsi_2_1_0.xsd", "xmldsig-core-schema.xsd": "ds_0_1.xsd"}


def pages(pdf):
    """The text of each page of these bytes, in the order of writing, with single spaces."""
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext (poppler-utils) is not installed")
    text = subprocess.run(["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


class _Beside(etree.Resolver):
    def resolve(self, url, _, context):
        name = _IMPORTED.get(url.rpartition("/")[2])
        return name and self.resolve_filename(str(shared(f"schemas/{name}")), context)


def valid(xml, schema):
    """The root of these bytes, which must satisfy the schema. Its tags lose their namespaces."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Beside())
    root = etree.fromstring(xml)
    etree.XMLSchema(etree.parse(str(shared(f"schemas/{schema}")), parser)).assertValid(root)
    for element in root.iter(etree.Element):
        element.tag = etree.QName(element).localname
    return root


def opened_in_libreoffice(*files):
    """The text of each page of each Word file."""
    folder = files[0].parent / "converted"
    assert shutil.which("soffice"), "these tests need Debian's libreoffice-writer package"
    profile = f"-env:UserInstallation={(folder / 'profile').resolve().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *files]
    subprocess.run(command, capture_output=True, check=True, timeout=200)
    return [pages((folder / file.name).with_suffix(".pdf").read_bytes()) for file in files]
