import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.databases import tamper
from tests.support.files import edit, lay_out
from tests.support.page import TOKEN, fetch, with_page
from tests.support.processes import background, daq, eventually, status_of
from tests.support.russian import english_in

NAME = "<img src=x onerror=alert(1)> & «Излучатель»"


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "these tests need Debian's chromium package"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        opened = browser.new_page(locale="en-GB", viewport={"width": 390, "height": 800})
        expect.set_options(timeout=90_000)
        opened.set_default_timeout(90_000)
        opened.errors, opened.addresses = [], set()
        opened.on("console", lambda message: message.type == "error" and opened.errors.append(message.text))
        opened.on("pageerror", lambda error: opened.errors.append(str(error)))
        opened.on("request", lambda request: opened.addresses.add(request.url))
        yield opened
        browser.close()


def painted(page, test):
    """How many pixels of the first chart pass a test on r, g, b and a."""
    return page.evaluate(f"""() => {{
        const canvas = document.querySelector("canvas");
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        let count = 0;
        for (let at = 0; at < pixels.length; at += 4) {{
            const [r, g, b, a] = pixels.subarray(at, at + 4);
            count += Boolean({test});
        }}
        return count;
    }}""")


def test_an_operator_follows_a_run_answers_it_and_downloads_its_protocol(tmp_path, page):
    bench, program = lay_out(tmp_path, bias=-3)
    edit(program, ("Излучатель в виде модели чёрного тела", NAME))
    port = with_page(edit(bench, ("speed = 1 ", "speed = 900 "), ('reference = "pyrometer" ', "#")))
    with background("sim", bench), background("serve", bench):
        daq("run", program, "--detach", "--bench", bench)
        page.goto(f"http://127.0.0.1:{port}/")
        expect(page.locator("#simulation")).to_be_visible()
        expect(page.locator("#question")).to_have_text("Room temperature?")
        expect(page.locator("#prompt input")).to_have_count(0)

        page.get_by_role("button", name="Unlock").click()
        page.get_by_label("Token").fill(TOKEN)
        page.get_by_role("button", name="Enter").click()
        page.locator("#prompt input").fill("21,5")
        page.get_by_role("button", name="Send").click()
        expect(page.locator("#question")).to_have_text("Relative humidity?")
        page.get_by_role("button", name="Pause").click()
        page.get_by_role("button", name="Resume").click()
        for typed in ("50", "100", "y", "y", "y", "y", "y", "30"):
            eventually(lambda: status_of(bench)["run"]["prompt"])
            daq("answer", typed, "--bench", bench)
        page.get_by_role("button", name="Done").click()

        expect(page.locator("#question")).to_contain_text("off-centre position 1")
        state = status_of(bench)["channels"]["reference"]["state"]
        expect(page.locator("#verdict")).to_have_text(state.capitalize())
        expect(page.locator("#plan .now")).to_have_text("Point 50 °C")
        page.get_by_role("button", name="6 h").click()
        page.locator("canvas").first.scroll_into_view_if_needed()
        eventually(lambda: painted(page, "a > 200 && b > r + 100") > 200)
        assert painted(page, "a > 0 && a < 100 && g > r + 80 && g > b + 40") > 500, "no steady stretch is shaded"
        box = page.locator("canvas").first.bounding_box()
        page.mouse.move(box["x"] + box["width"] * 0.7, box["y"] + 30)
        expect(page.locator(".chart output").first).to_have_text(re.compile(r"\d\d:\d\d:\d\d · [\d.]+ °C"))
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.9, box["y"] + 30, steps=4)
        page.mouse.up()
        expect(page.locator("#chart-hint")).to_contain_text("show the past")

        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Abort").click()
        expect(page.locator("#runs summary")).to_contain_text(NAME)
        page.get_by_role("button", name="Русский").click()
        expect(page.locator("#runs summary")).to_contain_text("не завершено")
        page.locator("#runs summary").click()
        expect(page.locator("#runs table")).to_contain_text("21,5 °C")
        expect(page.locator("#runs summary")).to_contain_text("замечаний: 1")
        expect(page.locator("#runs .doubt")).to_contain_text("Для reference не указан эталон")
        with page.expect_download() as download:
            page.get_by_role("button", name="Скачать протокол").click()
        text = subprocess.check_output(["pdftotext", download.value.path(), "-"], encoding="utf-8")
        assert "ИМИТАЦИЯ" in text
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

        expect(page.locator("#runs")).not_to_contain_text("ЗАПИСЬ ИЗМЕНЕНА")
        tamper(bench, "UPDATE results SET document = json_set(document, '$.verdict', 'pass')")
        page.reload()
        expect(page.locator("#runs summary")).to_contain_text("ЗАПИСЬ ИЗМЕНЕНА")
        page.locator("#runs summary").click()
        expect(page.locator("#runs .result > :first-child")).to_contain_text("результатом пользоваться нельзя")
        assert page.errors == []
    assert all(re.match(rf"(blob:)?http://127\.0\.0\.1:{port}/", address) for address in page.addresses)


def test_values_vanish_while_the_daemon_is_away_and_return_by_themselves(tmp_path, page):
    bench, _ = lay_out(tmp_path)
    port = with_page(edit(bench, ('cadence = "10s"', 'cadence = "1s"')))
    value = page.locator(".value").first
    with background("sim", bench):
        with background("serve", bench) as daemon:
            page.goto(f"http://127.0.0.1:{port}/")
            expect(value).to_contain_text("22")
            expect(page.locator(".channel p").first).to_have_text(
                re.compile(r"steady in about \d+\smin \(likely \d.* to \d.*\)")
            )
            assert page.errors == []
            daemon.kill()
        expect(page.locator("#verdict")).to_have_text("No contact")
        expect(value).to_have_text("–")
        with background("serve", bench):
            expect(value).to_contain_text("22")
            expect(page.locator("#offline")).to_be_hidden()
            # Chromium itself logs each connection that fails.
            assert [error for error in page.errors if "net::ERR_" not in error] == []


def test_the_token_starts_a_program_whose_question_shows_in_the_title_and_a_slip_is_confirmed(tmp_path, page):
    bench, program = lay_out(tmp_path / "bench", "sequence")
    asking = 'numbers.gap = { ask = "Зазор?" }\nfigures.size = { formula = "gap", range = [29, 31] }'
    program.write_text(f'procedure = "sequence"\n[item]\nname = "Втулка"\nserial = "1"\n[[steps]]\n{asking}', "utf-8")
    outside = shutil.copy(program, tmp_path / "outside.toml")
    bench.with_name("link.toml").symlink_to(outside)
    port = with_page(bench)
    with background("sim", bench), background("serve", bench):
        assert fetch(port, "/api/start", {"program": "program.toml"})[0] == 401
        for name in ("../outside.toml", str(outside), "link.toml", "bench.toml", "token"):
            assert fetch(port, "/api/start", {"program": name}, TOKEN)[0] == 400
        assert status_of(bench)["run"] is None

        page.goto(f"http://127.0.0.1:{port}/")
        page.get_by_role("button", name="Русский").click()
        expect(page.locator("#events")).to_contain_text("probe: выход на режим")
        expect(page.locator("#start")).to_be_hidden()
        page.get_by_role("button", name="Войти").first.click()
        page.get_by_label("Ключ доступа").fill(TOKEN)
        page.get_by_label("Ключ доступа").press("Enter")
        expect(page.locator("#program option")).to_have_text(["program.toml · Втулка"])
        page.get_by_label("Заводской номер").fill("А-77")
        page.get_by_role("button", name="Начать").click()
        expect(page).to_have_title(re.compile("❓ Зазор"))

        page.locator("#prompt input").fill("301")
        with page.expect_event("dialog", timeout=30_000) as dialog:
            page.once("dialog", lambda opened: opened.dismiss())
            page.get_by_role("button", name="Отправить").click()
        assert "похоже на сдвиг запятой" in dialog.value.message
        page.locator("#prompt input").fill("30,1")
        page.get_by_role("button", name="Отправить").click()
        expect(page.locator("#runs summary")).to_contain_text("Втулка, А-77соответствует")
        expect(page.locator("#start")).to_be_visible()
        assert english_in(page.locator("body").inner_text()) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.errors == []
