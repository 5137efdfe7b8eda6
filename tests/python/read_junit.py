"""Prints each test case of a JUnit file as [suite, name, the tag of its child]."""

import json
import sys
from xml.etree import ElementTree

cases = ElementTree.parse(sys.argv[1]).iter("testcase")
print(json.dumps([[case.get("classname"), case.get("name"), case[0].tag] for case in cases]))
