"""A lab corrects a term or adds a language, as docs/languages.md tells it to."""

import pytest
from django.test import Client

from analysis.messages import Message, Plural, translate
from campaigns.base.languages import reading_in
from campaigns.cli import main
from campaigns.presentation import translations
from campaigns.presentation.catalogues import ENGLISH, languages_in
from campaigns.presentation.lab_catalogues import catalogue_folders

HEAD = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\nPlural-Forms: nplurals=2; plural=n != 1;\\n"\n'
TITLE = Message("pdf.title", "Test report")


@pytest.fixture
def restart(tmp_path, settings, monkeypatch):
    monkeypatch.setenv("RUNOUT_HOME", str(tmp_path))
    (tmp_path / "locale").mkdir()

    def restart():
        settings.LOCALE_PATHS = catalogue_folders(tmp_path)
        settings.LANGUAGES = [(code, code) for code in (ENGLISH, *languages_in(settings.LOCALE_PATHS))]

    return restart


def sign_in_page(language):
    answer = Client(headers={"Accept-Language": language}).get("/login/")
    assert answer.status_code == 200
    return answer.text


def test_sound_corrections_are_used_and_faulty_ones_named(lab, tmp_path, restart, capsys):
    with reading_in("de"):
        page_words = translate(Message("pdf.page", "Page #1 of #2"))
    (tmp_path / "locale/de.po").write_text(
        f'{HEAD}\nmsgctxt "pdf.title"\nmsgid "Test report"\nmsgstr "Laborbefund"\n\n'
        'msgctxt "pdf.page"\nmsgid "Page #1 of #2"\nmsgstr "Blatt #3"\n\n'
        'msgid "User name"\nmsgstr "Kürzel"\n\nmsgid "Sign in"\nmsgstr "<script>los()</script>"\n',
        encoding="utf-8-sig",  # As an editor on Windows may save it.
        newline="\r\n",
    )
    assert main(["language", "de"]) == 1
    assert "de.po, line 9: the placeholders differ" in capsys.readouterr().out
    restart()
    page = sign_in_page("de")
    assert ("Kürzel" in page, "los()" in page, "Sign in" in page) == (True, False, False)
    with reading_in("de"):
        assert translate([TITLE, Message("pdf.page", "Page #1 of #2")]) == ["Laborbefund", page_words]


def test_a_new_language_is_english_where_it_is_empty_and_goes_with_its_file(lab, signed_in, tmp_path, restart):
    assert main(["language", "pt_BR"]) == 0
    catalogue = translations.read(file := tmp_path / "locale/pt_BR.po")
    catalogue.get("Sign in").string = "Entrar"
    catalogue.get("{n} test", "finding.test_count").string = (
        "{n} ensaio",
        *["{n} ensaios"] * (catalogue.num_plurals - 1),
    )
    file.write_bytes(translations.as_po(catalogue))
    restart()
    page = sign_in_page("pt-BR")
    assert all(text in page for text in ("<h1>Entrar</h1>", "Português (Brasil)", "An administrator adds people"))
    with reading_in("pt-br"):
        assert translate([Plural("finding.test_count", "{n} test", "{n} tests", 2), TITLE]) == ["2 ensaios", TITLE]
    client = signed_in("manager")
    assert 'lang="pt-br">\n' in client.post("/language/", {"language": "pt-br"}, follow=True).text
    file.unlink()
    restart()
    assert '<html lang="en-gb">' in client.get("/").text


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("de.po", b"\xde\x12\x04\x95\x00\xff"),
        ("de.po", b'msgid "a"\nnonsense\n'),
        ("de.po", HEAD.replace("n != 1", "n / 0").encode()),
        ("de.po", HEAD.replace("n != 1", "n + 5").encode()),
        ("de.po", HEAD.replace("n != 1", "exit()").encode()),
        ("de.po", (HEAD + '\nmsgid "a"\nmsgstr "Kürzel"\n').encode("cp1252")),
        ("de - Kopie.po", HEAD.encode()),
    ],
)
def test_an_unusable_file_is_named_and_breaks_nothing(tmp_path, caplog, name, content):
    (tmp_path / "locale").mkdir()
    (tmp_path / "locale" / name).write_bytes(content)
    assert languages_in(catalogue_folders(tmp_path)[:1]) == []
    assert name.removesuffix(".po") in caplog.text
