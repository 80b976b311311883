"""The paper and the size of the staves, as MusicXML's <defaults>."""

from xml.etree.ElementTree import Element, SubElement

from scorify.core.layout import SIDE_MARGIN_MM, TOP_MARGIN_MM, USUAL_STAFF_MM, Layout

STAFF_TENTHS = 40  # MusicXML measures in tenths of a staff's space.


def add_page_layout(root: Element, layout: Layout) -> None:
    """Unless the user chose neither, so that a score editor takes its own."""
    if layout.paper is None and layout.staff_mm is None:
        return
    staff_mm = layout.staff_mm or USUAL_STAFF_MM

    def add_lengths(parent: Element, lengths_mm: dict[str, float]) -> None:
        for tag, length_mm in lengths_mm.items():
            SubElement(parent, tag).text = f"{length_mm * STAFF_TENTHS / staff_mm:.2f}"

    defaults = Element("defaults")
    scaling = SubElement(defaults, "scaling")
    SubElement(scaling, "millimeters").text = f"{staff_mm:g}"
    SubElement(scaling, "tenths").text = str(STAFF_TENTHS)
    page = SubElement(defaults, "page-layout")
    width_mm, height_mm = layout.page_mm
    add_lengths(page, {"page-height": height_mm, "page-width": width_mm})
    margins = SubElement(page, "page-margins", type="both")
    add_lengths(margins, dict.fromkeys(("left-margin", "right-margin"), SIDE_MARGIN_MM))
    add_lengths(margins, dict.fromkeys(("top-margin", "bottom-margin"), TOP_MARGIN_MM))
    root[:] = [child for child in root if child.tag != "defaults"]
    root.insert(list(root).index(root.findall("part-list")[0]), defaults)
