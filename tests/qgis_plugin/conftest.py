# These import qgis, and run inside it: test_in_qgis.py reports each as a test.
collect_ignore = ["scenarios"]
