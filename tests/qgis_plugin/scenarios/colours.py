"""What QGIS draws of a result is what the command's own pictures show."""

import numpy as np
from osgeo import gdal
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from tests.qgis_plugin.scenarios.user import SLOPE, VALLEY


def _drawn(user):
    """The newest raster's values, and the colour that its group's shown areas and cells get in each."""
    nodes = user.project.layerTreeRoot().findGroups()[0].findLayers()
    shown = [node.layer() for node in nodes if node.isVisible() and not node.name().startswith("Site")]
    raster, settings = shown[-1], QgsMapSettings()
    settings.setLayers(shown)
    settings.setDestinationCrs(raster.crs())
    settings.setOutputSize(QSize(raster.width(), raster.height()) * 5)  # QGIS may be a pixel off
    settings.setExtent(raster.extent())
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    values = np.frombuffer(gdal.Open(raster.source()).ReadRaster(), np.float32)
    return values, pixels.reshape(image.height(), -1, 4)[2::5, 2::5].reshape(-1, 4).astype(int)


def check_a_coverage_is_clear_where_it_is_not_served(user):
    user.choose("Coverage")
    user.place(SLOPE)
    for texts in ({"level": "70, 85"}, {"scale": "40:100"}, {"scale": "75:100"}):
        user.fill(radius="4", **texts)
        user.run()
        field, pixels = _drawn(user)
        assert (field < 70).sum() > 100
        assert np.array_equal(pixels[:, 3] > 0, field >= 70)
        under, over = (pixels[(low <= field) & (field < low + 0.3)].mean(axis=0) for low in (84.7, 85))
        assert abs(over - under).max() > 20  # the colour jumps at a level


def check_so_is_that_of_many_sites_after_reopening_the_project(user):
    user.table(["name"], (SLOPE, "A"), (VALLEY, "B"))
    user.press(user.bench.site.layer_button)
    user.choose("Coverage")
    user.fill(preset="LoRa 868 MHz", radius="3", level="-110dBm", value="Received power")
    user.run()
    user.reopen_project()
    power, pixels = _drawn(user)
    assert (power < -110).sum() > 100
    assert np.array_equal(pixels[:, 3] > 0, power >= -110)


def check_an_exposure_is_clear_where_nothing_shows(user):
    user.live.setChecked(False)
    user.place(SLOPE)
    user.fill(height="40", target_height="2", radius="3", value="Height of the site that shows")
    user.run()
    metres, pixels = _drawn(user)
    assert (metres == 0).sum() > 100
    assert np.array_equal(pixels[:, 3] > 0, metres > 0)
