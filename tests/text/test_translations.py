import re
from collections import defaultdict
from string import Formatter
from threading import Thread

import pytest

from planner.text.language import set_language, speaking
from planner.text.messages import _, msg
from scripts.translations import source_texts, translations

both = pytest.mark.parametrize("language", ["uz", "ru"])


@pytest.fixture(scope="module")
def texts():
    return source_texts()


def placeholders(text):
    return {(name, spec) for _literal, name, spec, _conversion in Formatter().parse(text) if name is not None}


@both
def test_every_text_is_translated_and_no_translation_is_left_over(texts, language):
    assert len(texts) > 500
    assert {text for text, translated, _path in translations(language) if translated} == set(texts)


@both
def test_each_text_is_in_its_subjects_catalogue(texts, language):
    assert [text for text, _translated, path in translations(language) if texts.get(text) != path.stem] == []


@both
def test_a_translation_keeps_its_placeholders(language):
    assert [
        text
        for text, translated, _path in translations(language)
        if placeholders(text) != placeholders(translated)
    ] == []


@both
def test_a_text_has_one_translation(language):
    found = defaultdict(set)
    for text, translated, _path in translations(language):
        found[text].add(translated)
    assert {text: each for text, each in found.items() if len(each) > 1} == {}


def test_russian_sentences_are_not_left_in_english():
    sentences = [
        translated
        for text, translated, _path in translations("ru")
        if len(re.findall(r"\b[a-z]{3,} ", text)) > 2
    ]
    assert [sentence for sentence in sentences if not re.search("[а-я]", sentence)] == []


def test_a_message_is_worded_when_it_is_read():
    message = msg("duty.cap", "This is over the station's power cap of {cap:,.0f} kW.", cap=1500)
    with speaking("ru"):
        assert "1\N{NO-BREAK SPACE}500 кВт" in str(message)
    assert "1,500 kW" in str(message)


def test_one_threads_language_is_not_anothers():
    visitor = Thread(target=set_language, args=["ru"])
    visitor.start()
    visitor.join()
    assert _("Period") == "Period"
