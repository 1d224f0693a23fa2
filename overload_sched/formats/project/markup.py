"""An XML document with plain tags, and back."""

from xml.etree.ElementTree import Element, indent, tostring

from defusedxml.ElementTree import fromstring


def parse(content: bytes) -> tuple[Element, str]:
    """The root, and the namespace that was taken off the tags."""
    root: Element = fromstring(content, forbid_dtd=True)
    prefix = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(prefix)
    return root, prefix[1:-1]


def serialise(root: Element, namespace: str) -> bytes:
    if namespace:
        root.set("xmlns", namespace)
    indent(root, "\t")
    return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{tostring(root, "unicode")}\n'.encode()
